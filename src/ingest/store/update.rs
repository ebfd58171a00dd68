//! Bringing the store up to date with the folders, without losing a record.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::intake::{self, Failure, Task};
use super::manifest::{self, Block, Entry, Manifest};
use super::part::{self, Provenance};
use super::{Notice, StoreError, origin, stamp};
use crate::ingest::Source;

/// The sound entries of each source.
pub(in crate::ingest) fn update(
    root: &Path,
    base: &Path,
    sources: &[Source],
    distrust: bool,
) -> Result<(Vec<Vec<Entry>>, Vec<Notice>), StoreError> {
    let mut notices = Vec::new();
    let (mut stored, mut twinned) = manifest::load(root, &mut notices)?;
    let origin = origin::of(root, base);
    if stored.origin != origin && origin::is_foreign(&stored.entries, base, sources) {
        notices.push(Notice::Foreign { folder: manifest::set_aside(root, "other")? });
        (stored, twinned) = manifest::load(root, &mut Vec::new())?;
    }
    let mut old = stored.entries.clone();
    let damaged = examine(root, &mut old, distrust)?;
    let renewed = renew(root, base, sources, &old, &damaged, &mut notices);
    let entries = renewed.inspect_err(|_| manifest::sweep(root, &stored.entries))?;
    let current = Manifest { origin, entries };
    if current != stored || !twinned {
        manifest::save(root, &current)?;
    }
    manifest::sweep(root, &current.entries);

    let mut sound = current.entries;
    let mut lost = HashSet::new();
    for entry in &mut sound {
        for block in &mut entry.blocks {
            for part in
                block.parts.extract_if(.., |part| damaged.get(&part.file) == Some(&part.stamp))
            {
                let (file, from) = (format!("store/{}", part.file), entry.path.clone());
                notices.push(Notice::Lost { file, from, rows: part.rows });
                lost.insert(part.file.clone());
            }
        }
    }
    for (entry, part) in old.iter().flat_map(|entry| entry.parts().map(move |part| (entry, part))) {
        if damaged.contains_key(&part.file) && !lost.contains(&part.file) {
            notices.push(Notice::Rebuilt {
                file: format!("store/{}", part.file),
                from: entry.path.clone(),
            });
        }
    }
    let unclaimed =
        sound.iter().filter(|entry| !sources.iter().any(|s| s.files.holds(&entry.path)));
    let unclaimed: Vec<_> = unclaimed.filter(|entry| !base.join(&entry.path).exists()).collect();
    if let Some(first) = unclaimed.first() {
        notices.push(Notice::Unclaimed { count: unclaimed.len(), example: first.path.clone() });
    }
    let readings: Vec<_> = sources.iter().map(reading).collect();
    let read: HashSet<_> = sound.iter().map(|entry| (&entry.path, &entry.reading)).collect();
    let of_source = |(index, source): (usize, &Source)| {
        // What was read under other options does not stand in for a file that these ones refuse.
        let refused = |entry: &Entry| {
            notices.iter().any(|notice| matches!(notice, Notice::Unreadable { source, path, kept: false, .. } if *source == index && *path == entry.path))
        };
        let doubled = |entry: &Entry| {
            is_anothers(entry, index, sources, &readings)
                && read.contains(&(&entry.path, &readings[index]))
        };
        let own =
            |entry: &&Entry| source.files.holds(&entry.path) && !doubled(entry) && !refused(entry);
        sound.iter().filter(own).cloned().collect()
    };
    let entries = sources.iter().enumerate().map(of_source).collect();
    Ok((entries, notices))
}

/// A file that two sources read has an entry for each.
fn is_anothers(entry: &Entry, source: usize, sources: &[Source], readings: &[String]) -> bool {
    (0..sources.len()).any(|other| {
        other != source
            && readings[other] == entry.reading
            && sources[other].files.holds(&entry.path)
    })
}

/// How a source's files are read: a digest of its options, the program's version and its name.
fn reading(source: &Source) -> String {
    let options = blake3::hash(format!("{:?}", source.options).as_bytes());
    format!("{}@{}@{}", &options.to_hex()[..12], env!("CARGO_PKG_VERSION"), source.name)
}

fn same_options(a: &str, b: &str) -> bool {
    a.split('@').next() == b.split('@').next()
}

/// The damaged parts, with the stamps that they were listed under. A part is read only if its
/// stamp has moved, as it does when the store is copied.
fn examine(
    root: &Path,
    entries: &mut [Entry],
    distrust: bool,
) -> Result<HashMap<String, String>, StoreError> {
    let mut damaged = HashMap::new();
    for part in entries.iter_mut().flat_map(|entry| &mut entry.blocks).flat_map(|b| &mut b.parts) {
        let now = stamp(&root.join(&part.file)).unwrap_or_default();
        if now == part.stamp && !distrust {
            continue;
        }
        let sound = part.is_sound(root)?;
        Arc::make_mut(part).stamp = if sound { now } else { "damaged".to_owned() };
        if !sound {
            damaged.insert(part.file.clone(), part.stamp.clone());
        }
    }
    Ok(damaged)
}

fn renew(
    root: &Path,
    base: &Path,
    sources: &[Source],
    old: &[Entry],
    damaged: &HashMap<String, String>,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Entry>, StoreError> {
    let readings: Vec<_> = sources.iter().map(reading).collect();
    let is_sound =
        |block: &&Block| block.parts.iter().all(|part| !damaged.contains_key(&part.file));
    let mut by_path: HashMap<&str, Vec<usize>> = HashMap::new();
    (0..old.len()).for_each(|at| by_path.entry(&old[at].path).or_default().push(at));
    let (mut tasks, mut origins) = (Vec::new(), Vec::new());
    let mut fates: Vec<_> = old.iter().map(|_| Fate::Archived).collect();
    for (index, (source, reading)) in sources.iter().zip(&readings).enumerate() {
        for (path, file) in source.files.list(base) {
            let versions = by_path.get(path.as_str()).into_iter().flatten().copied();
            let ours = |&at: &usize| !is_anothers(&old[at], index, sources, &readings);
            let versions: Vec<_> = versions.filter(ours).collect();
            let stamp = stamp(&file).unwrap_or_default();
            let current = |&&at: &&usize| {
                let entry = &old[at];
                (entry.stamp.as_ref(), &entry.reading) == (Some(&stamp), reading)
                    && entry.blocks.iter().all(|block| is_sound(&block))
            };
            if let Some(&at) = versions.iter().find(current) {
                fates[at] = Fate::Current;
                continue;
            }
            let blocks = versions.iter().flat_map(|&at| &old[at].blocks).filter(is_sound);
            let known = blocks.map(|block| (block.key.as_str(), block)).collect();
            tasks.push(Task { source, path, file, stamp, reading: reading.clone(), known });
            origins.push((index, versions));
        }
    }
    let mut fresh = Vec::new();
    for ((task, (source, versions)), outcome) in
        tasks.iter().zip(origins).zip(intake::run(root, &tasks))
    {
        match outcome {
            Ok(entry) => {
                versions.iter().for_each(|&at| fates[at] = Fate::Overwritten(source, fresh.len()));
                fresh.push(entry);
            }
            Err(Failure::Store(error)) => return Err(error),
            Err(Failure::Export(cause)) => {
                let kept = versions.iter().any(|&at| same_options(&old[at].reading, &task.reading));
                let path = task.path.clone();
                notices.push(Notice::Unreadable { source, path, cause, kept });
            }
        }
    }
    let mut entries = Vec::new();
    let digests: HashSet<_> = fresh.iter().map(|entry| (&entry.digest, &entry.reading)).collect();
    let renamed = |entry: &Entry| {
        let together = |new: &Entry| {
            sources.iter().all(|s| s.files.holds(&new.path) || !s.files.holds(&entry.path))
        };
        digests.contains(&(&entry.digest, &entry.reading))
            && fresh.iter().any(|new| new.digest == entry.digest && together(new))
    };
    for (entry, fate) in old.iter().zip(fates) {
        match fate {
            Fate::Current => entries.push(entry.clone()),
            _ if renamed(entry) => {}
            // A list without times cannot be merged with its successor.
            _ if entry.span().is_none() => {}
            Fate::Archived => entries.push(Entry { stamp: None, ..entry.clone() }),
            Fate::Overwritten(source, new) => {
                entries.extend(remainder(root, &sources[source], entry, &fresh[new], damaged)?);
            }
        }
    }
    entries.extend(fresh);
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}

enum Fate {
    Current,
    Archived,
    /// By this fresh entry of this source.
    Overwritten(usize, usize),
}

/// What a file held that its new content does not cover. The new content rules from its first time
/// to its last; and beyond that too if it is a correction, which starts as the old one did and has
/// not shrunk as an unfinished copy would.
fn remainder(
    root: &Path,
    source: &Source,
    old: &Entry,
    new: &Entry,
    damaged: &HashMap<String, String>,
) -> Result<Option<Entry>, StoreError> {
    let (Some([first, last]), Some([old_first, _])) = (new.span(), old.span()) else {
        return Ok(Some(Entry { stamp: None, ..old.clone() }));
    };
    if old.digest == new.digest {
        return Ok(None);
    }
    let tail = new.size < old.size || first != old_first || old.stamp.is_none();
    let keep = |time: i64| time < first || tail && time > last;
    let mut parts = Vec::new();
    for part in old.parts() {
        let Some([from, until]) = part.span else { continue };
        let untouched = until < first || tail && from > last;
        if untouched || (keep(from) || keep(until)) && damaged.contains_key(&part.file) {
            parts.push(Arc::clone(part));
        } else if keep(from) || keep(until) {
            let frame =
                part.read(root, &Vec::from_iter(0..part.columns.len()), false)?.filter(keep);
            let key = format!("{} {first} {last}", part.digest);
            let format = &old.description.format;
            let from = Provenance { source: &source.name, export: &old.path, format, key: &key };
            parts.extend(part::write(root, &from, vec![frame])?);
        }
    }
    // These rows now exist nowhere else, so they must be on the disk before the manifest says so.
    for part in parts.iter().filter(|part| !damaged.contains_key(&part.file)) {
        let path = root.join(&part.file);
        let file = std::fs::File::options().write(true).open(&path);
        file.and_then(|file| file.sync_all()).map_err(StoreError::at(&path))?;
    }
    let blocks = vec![Block { key: String::new(), rejected: Default::default(), parts }];
    Ok(Some(Entry { stamp: None, blocks, ..old.clone() }).filter(|entry| entry.rows() > 0))
}
