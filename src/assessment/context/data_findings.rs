//! What reading the exports and keeping the store brought to light, as findings.

use std::collections::BTreeMap;

use crate::assessment::{Code, Finding, Severity, codes};
use crate::ingest::{
    Channel, DownloadId, Input, MergeConflict, MisdatedRun, Notice, Oddities, Oddity, Place,
    ReadError, RejectedRows, SupersededDownload, Unread, written_minute,
};
use crate::series::Instant;
use crate::text::{Text, significant, text};
use crate::units::MINUTE;

/// Files named one by one, before the rest are only counted.
const MOST_LISTED: usize = 5;

fn warning(code: Code, message: Text) -> Finding {
    Finding::new(code, Severity::Warning, message)
}

pub(super) fn notice(notice: &Notice) -> Finding {
    match notice {
        Notice::Unreadable { path, cause, what, .. } => unreadable(path, cause, what),
        Notice::Misdated { runs, present } => misdated(runs, *present),
        Notice::Superseded(downloads) => superseded(downloads),
        Notice::Withdrawn(downloads) => withdrawn(downloads),
        Notice::Rebuilt { file, from } => warning(
            codes::STORE_REBUILT,
            text!(
                "{file} was damaged, and has been rebuilt from {from}. If this recurs, check the disk.",
                "Le fichier « {file} » était endommagé ; il a été reconstruit d'après « {from} ». Si \
                 cela se répète, vérifier le disque."
            ),
        ),
        Notice::Lost { file, from, rows } => warning(
            codes::STORE_DAMAGED,
            text!(
                "{file} is damaged, and {from} no longer holds its {rows} rows: they are left out. \
                 Restore either file from a backup, or withdraw that download (`wharfinger store`); \
                 until then the verdict cannot be `pass`.",
                "Le fichier « {file} » est endommagé, et « {from} » ne fournit plus ses {rows} lignes : \
                 elles sont exclues. Restaurer l'un ou l'autre depuis une sauvegarde, ou retirer ce \
                 relevé (`wharfinger store`) ; d'ici là, le verdict ne peut pas être favorable."
            ),
        ).withholding_pass(),
        Notice::Unlisted { folder } => Finding::new(
            codes::STORE_UNUSED,
            Severity::Info,
            text!(
                "{folder} holds files that the manifest does not list, left by an interrupted run or \
                 by putting an older manifest back. They are not in use: delete the folder if no \
                 reading is missing.",
                "« {folder} » contient des fichiers absents de l'index, laissés par un calcul interrompu \
                 ou par la remise d'un index plus ancien. Ils ne servent pas : supprimer ce dossier s'il \
                 ne manque aucune mesure."
            ),
        ),
        Notice::Foreign { folder } => warning(
            codes::STORE_REPLACED,
            text!(
                "The results folder held the store of other exports under this name; it was moved to \
                 {folder}. The history may mix the two: give each structure its own `name`.",
                "Le dossier de résultats contenait l'archive d'autres exports sous ce nom ; elle a été \
                 déplacée vers « {folder} ». L'historique peut mêler les deux : donner à chaque ouvrage \
                 son propre `name`."
            ),
        ),
        Notice::Unclaimed { count, example } => Finding::new(
            codes::STORE_UNUSED,
            Severity::Info,
            text!(
                "The store holds {count} archived export(s) that no source names, such as {example}. \
                 To use them, add their old pattern to `files`.",
                "L'archive des mesures contient {count} export(s) qu'aucune source ne désigne, dont \
                 « {example} ». Pour les utiliser, ajouter leur ancien motif à `files`."
            ),
        ),
    }
}

fn unreadable(path: &str, cause: &ReadError, what: &Unread) -> Finding {
    let no_pass = text!(
        " It may hold newer readings, so the verdict cannot be `pass`.",
        " Des mesures plus récentes peuvent s'y trouver : le verdict ne peut pas être favorable."
    );
    match what {
        Unread::Export { kept, old } => {
            let skipped = text!(
                "{path} cannot be read and was skipped: {cause}.",
                "L'export « {path} » est illisible et a été ignoré : « {cause} »."
            );
            let earlier = kept.then(|| {
                text!(
                    " Its earlier readings are kept.",
                    " Ses mesures antérieures sont conservées."
                )
            });
            let message = skipped + earlier.unwrap_or_default();
            match old {
                true => warning(codes::UNREADABLE_EXPORT, message),
                false => warning(codes::UNREADABLE_EXPORT, message + no_pass).withholding_pass(),
            }
        }
        Unread::Folder => {
            let message = text!(
                "The export folder {path} cannot be read: {cause}.",
                "Le dossier d'exports « {path} » est inaccessible : « {cause} »."
            );
            warning(codes::UNREADABLE_FOLDER, message + no_pass).withholding_pass()
        }
        Unread::Manifest { folder } => {
            let message = text!(
                "The store lost its manifest (_manifest.json), and was moved to {folder} and rebuilt \
                 from the exports at hand: archived ones are left out, and withdrawals are forgotten. \
                 Put them back or restore the store, then delete {folder}; until then the verdict \
                 cannot be `pass`.",
                "L'archive des mesures a perdu son index (_manifest.json) ; elle a été déplacée vers \
                 « {folder} » et reconstruite d'après les exports présents, sans ceux qui ont été \
                 archivés et sans les retraits. Les remettre ou restaurer l'archive, puis supprimer \
                 « {folder} » ; d'ici là, le verdict ne peut pas être favorable."
            );
            warning(codes::STORE_DAMAGED, message).withholding_pass()
        }
        Unread::SetAside { folder } => {
            let message = text!(
                "The readings in {folder} were taken for another structure's, and are left out. If \
                 they are this one's, put that folder back as store/; if not, move it out of the \
                 results folder. Until then the verdict cannot be `pass`.",
                "Les mesures de « {folder} » ont été tenues pour celles d'un autre ouvrage, et sont \
                 exclues. Si ce sont celles de celui-ci, remettre ce dossier sous le nom « store » ; \
                 sinon, le sortir du dossier de résultats. D'ici là, le verdict ne peut pas être \
                 favorable."
            );
            warning(codes::STORE_SET_ASIDE, message).withholding_pass()
        }
    }
}

/// The first few items, each worded by `word`, and the count of the others.
fn listed<T>(items: &[T], word: impl Fn(&T) -> Text) -> Text {
    let others = items.len().saturating_sub(MOST_LISTED);
    let rest = (others > 0).then(|| text!("and {others} more", "et {others} autre(s)"));
    let words = items.iter().take(MOST_LISTED).map(word).chain(rest);
    words.reduce(|list, next| list + text!("; ", " ; ") + next).unwrap_or_default()
}

fn misdated(runs: &[MisdatedRun], present: bool) -> Finding {
    let one = |MisdatedRun { path, download, place, rows, time, .. }: &MisdatedRun| {
        let place = match *place {
            Some(Place::Lines([line, _])) if *rows == 1 => text!(", line {line}", ", ligne {line}"),
            Some(Place::Lines([a, b])) => text!(", lines {a} to {b}", ", lignes {a} à {b}"),
            Some(Place::Records([a, _])) if *rows == 1 => {
                text!(", record {a}", ", enregistrement {a}")
            }
            Some(Place::Records([a, b])) => {
                text!(", records {a} to {b}", ", enregistrements {a} à {b}")
            }
            None => Text::default(),
        };
        let time = written_minute(*time);
        text!("{path}", "« {path} »")
            + place
            + text!(" (download {download}), dated {time}", " (relevé {download}), date {time}")
    };
    let count: usize = runs.iter().map(|run| run.rows).sum();
    let message = text!(
        "{count} row(s) dated far from the rest are left out: ",
        "{count} ligne(s) datée(s) loin des autres sont exclues : "
    ) + listed(runs, one);
    if runs.iter().any(|run| run.newest) {
        let advice = text!(
            ". They follow the last row in use and may be the newest readings, so the verdict cannot \
             be `pass`. Check the logger's clock, and correct their dates.",
            ". Elles suivent la dernière ligne retenue et sont peut-être les mesures les plus \
             récentes : le verdict ne peut pas être favorable. Vérifier l'horloge de la centrale, \
             puis corriger leurs dates."
        );
        return warning(codes::MISDATED_ROWS, message + advice).withholding_pass();
    }
    let (severity, advice) = match present {
        true => (
            Severity::Warning,
            text!(
                ". Check the logger's clock, and correct the dates or remove the rows.",
                ". Vérifier l'horloge de la centrale, puis corriger les dates ou supprimer ces lignes."
            ),
        ),
        false => (
            Severity::Info,
            text!(
                ". The exports no longer hold them; the store keeps them aside.",
                ". Les exports ne les contiennent plus ; l'archive des mesures les garde à part."
            ),
        ),
    };
    Finding::new(codes::MISDATED_ROWS, severity, message + advice)
}

fn superseded(downloads: &[SupersededDownload]) -> Finding {
    let one = |SupersededDownload { path, download, by, changed, time, in_use, .. }: &SupersededDownload| {
        let time = written_minute(*time);
        text!(
            "in {path}, download {by} departs from download {download} from {time}: {changed} row(s) \
             with other values are set aside, and {in_use} row(s) that only download {download} has \
             are still in use",
            "dans « {path} », le relevé {by} s'écarte du relevé {download} dès le {time} : {changed} \
             ligne(s) de valeur différente sont mises de côté, et {in_use} ligne(s) propres au relevé \
             {download} restent utilisées"
        )
    };
    let (earlier, later) = downloads.first().map_or((0, 0), |first| (first.download, first.by));
    let message = text!("An export was rewritten: ", "Un export a été réécrit : ")
        + listed(downloads, one)
        + text!(
            ". Withdraw whichever is wrong: `wharfinger store PIPELINE --withdraw {earlier}` for the \
             earlier, or `--withdraw {later}` for the later.",
            ". Retirer le relevé erroné : `wharfinger store PIPELINE --withdraw {earlier}` pour l'ancien, \
             ou `--withdraw {later}` pour le nouveau."
        );
    if !downloads.iter().any(|download| download.discredited) {
        return warning(codes::SUPERSEDED_ROWS, message);
    }
    let no_pass = text!(
        " The file's last readings come from a download that is mostly contradicted, so the verdict \
         cannot be `pass`.",
        " Ses dernières mesures viennent d'un relevé largement contredit : le verdict ne peut pas \
         être favorable."
    );
    warning(codes::SUPERSEDED_ROWS, message + no_pass).withholding_pass()
}

fn withdrawn(downloads: &[(DownloadId, String)]) -> Finding {
    let one = |(id, path): &(DownloadId, String)| {
        text!("download {id} of {path}", "relevé {id} de « {path} »")
    };
    let message =
        text!("Withdrawn, and left out of this result: ", "Retiré, et exclu de ce résultat : ")
            + listed(downloads, one)
            + text!(
                ". `wharfinger store PIPELINE --restore ID` brings a download back.",
                ". `wharfinger store PIPELINE --restore ID` rétablit un relevé."
            );
    Finding::new(codes::WITHDRAWN_DOWNLOADS, Severity::Info, message)
}

/// Exports that hold no channel in use: a damaged or stray file may still read as some table.
pub(super) fn unused_exports(paths: &[&str]) -> Option<Finding> {
    let (count, shown) = (paths.len(), paths[..paths.len().min(MOST_LISTED)].join(", "));
    let message = text!(
        "{count} export(s) hold none of the channels in use and were skipped: {shown}. Look at them \
         with `wharfinger inspect`, or name them in `exclude`.",
        "{count} export(s) ne contiennent aucune des voies utilisées et ont été ignorés : « {shown} ». \
         Les examiner avec `wharfinger inspect`, ou les citer dans `exclude`."
    );
    (count > 0).then(|| warning(codes::UNUSED_EXPORT, message))
}

/// Says when the result rests on rows that the folders no longer hold.
pub(super) fn archived(inputs: &[(Input, RejectedRows)]) -> Option<Finding> {
    let archived = inputs.iter().map(|(input, _)| input).filter(|input| input.archived);
    let (example, rows) =
        (&archived.clone().next_back()?.path, archived.map(|input| input.rows).sum::<u64>());
    let message = text!(
        "{rows} stored row(s) come from exports that have since been removed or overwritten, such as \
         {example}. `wharfinger store` lists them, and can withdraw them.",
        "{rows} ligne(s) archivée(s) proviennent d'exports depuis retirés ou écrasés, dont « {example} ». \
         `wharfinger store` les énumère et permet de les écarter."
    );
    Some(Finding::new(codes::ARCHIVED_EXPORTS, Severity::Info, message))
}

pub(super) fn rejections(inputs: &[(Input, RejectedRows)]) -> Vec<Finding> {
    let mut faulty: Vec<_> = inputs.iter().filter(|(_, rejected)| rejected.count > 0).collect();
    faulty.sort_by_key(|(input, rejected)| rejected.are_many(input.rows));
    let one = |(Input { path, rows, .. }, rejected): &(Input, RejectedRows)| {
        let RejectedRows { count, first, .. } = rejected;
        let mut message = text!(
            "{path}: {count} row(s) rejected, {rows} read",
            "« {path} » : {count} ligne(s) rejetée(s), {rows} lue(s)"
        );
        for rejection in first {
            let (line, shown) = (rejection.line, &rejection.text);
            message = message
                + text!("; line {line}, ", " ; ligne {line}, ")
                + rejection.fault.describe();
            message = message + text!(": {shown}", " : « {shown} »");
        }
        let no_pass = text!(
            ". So many are lost that the verdict cannot be `pass`: correct the file, or name it in `exclude`.",
            ". Il en manque tant que le verdict ne peut pas être favorable : corriger le fichier, ou le citer dans `exclude`."
        );
        match rejected.are_many(*rows) {
            true => warning(codes::REJECTED_ROWS, message + no_pass).withholding_pass(),
            false => warning(codes::REJECTED_ROWS, message),
        }
    };
    let (earlier, latest) = faulty.split_at(faulty.len().saturating_sub(MOST_LISTED));
    let mut findings: Vec<_> = latest.iter().copied().map(one).collect();
    if !earlier.is_empty() {
        let (files, rows) =
            (earlier.len(), earlier.iter().map(|(input, _)| input.rejected).sum::<u64>());
        let message = text!(
            "{files} more export(s) have {rows} rejected row(s); `wharfinger inspect` shows them.",
            "{files} autre(s) export(s) comptent {rows} ligne(s) rejetée(s) ; voir `wharfinger inspect`."
        );
        findings.push(warning(codes::REJECTED_ROWS, message));
    }
    findings
}

/// Each kind of oddity in each column once, in the first export that has it.
pub(super) fn oddities<'a>(exports: impl Iterator<Item = (&'a str, &'a Oddities)>) -> Vec<Finding> {
    let (mut all, mut paths) = (Oddities::default(), Vec::new());
    for (path, oddities) in exports {
        all.extend(oddities);
        paths.resize(all.0.len(), path);
    }
    let one = |(oddity, path): (&Oddity, &str)| {
        warning(codes::UNEXPLAINED_CELLS, text!("{path}: ", "« {path} » : ") + oddity.describe())
    };
    all.0.iter().zip(paths).take(MOST_LISTED).map(one).collect()
}

pub(super) fn averages(channels: &[Channel]) -> Option<Finding> {
    let averaged =
        channels.iter().filter_map(|own| Some((&own.name, own.recipe.feed.averaging()?)));
    let averaged = Vec::from_iter(averaged);
    let one = |(name, seconds): &(&String, f64)| {
        let minutes = significant(seconds / MINUTE, 3);
        text!("{name} ({minutes} min)", "« {name} » ({minutes} min)")
    };
    let message = text!(
        "Averages stamped at the end of their interval are dated at its middle: ",
        "Les moyennes horodatées à la fin de leur intervalle sont datées en son milieu : "
    ) + listed(&averaged, one)
        + Text::verbatim(".");
    (!averaged.is_empty()).then(|| Finding::new(codes::AVERAGES_CENTRED, Severity::Info, message))
}

pub(super) fn conflicts(conflicts: BTreeMap<MergeConflict, (u64, Instant)>) -> Vec<Finding> {
    let mut conflicts: Vec<_> = conflicts.into_iter().collect();
    conflicts.sort_by_key(|(_, (count, _))| std::cmp::Reverse(*count));
    let one = |(conflict, (count, first)): &(MergeConflict, (u64, Instant))| {
        let (code, message) = match conflict {
            MergeConflict::Disagree { kept, dropped } => (
                codes::CONFLICTING_EXPORTS,
                text!(
                    "{kept} and {dropped} disagree on {count} instant(s), from {first}; {kept} is used. \
                     Correct the wrong one, or name it in `exclude`.",
                    "« {kept} » et « {dropped} » divergent à {count} instant(s), dès le « {first} » ; le \
                     premier est retenu. Corriger le fichier erroné, ou le citer dans `exclude`."
                ),
            ),
            MergeConflict::Repeated { path } => (
                codes::REPEATED_TIMES,
                text!(
                    "{path} gives different values for the same time at {count} instant(s), from {first}; \
                     they are left out. If its clock follows summer time, set `clock` to a zone such as \
                     \"Europe/Paris\".",
                    "« {path} » donne plusieurs valeurs pour une même heure à {count} instant(s), dès le \
                     « {first} » ; elles sont exclues. Si son horloge suit l'heure d'été, donner à `clock` \
                     un fuseau tel que \"Europe/Paris\"."
                ),
            ),
            MergeConflict::NoInstant { path } => (
                codes::SUMMER_TIME,
                text!(
                    "{path} has {count} row(s), from {first}, in an hour that its `clock` skips or repeats; \
                     they are left out. If the logger ignores summer time, set `clock` to an offset such \
                     as \"+01:00\": otherwise all its summer readings are an hour off.",
                    "« {path} » compte {count} ligne(s), dès le « {first} », dans une heure que son fuseau \
                     saute ou répète ; elles sont exclues. Si la centrale ignore l'heure d'été, donner à \
                     `clock` un décalage tel que \"+01:00\", faute de quoi tout l'été est décalé d'une heure."
                ),
            ),
        };
        warning(code, message).since(*first)
    };
    let mut findings: Vec<_> = conflicts.iter().take(MOST_LISTED).map(one).collect();
    if let Some(more @ 1..) = conflicts.len().checked_sub(MOST_LISTED) {
        let message = text!(
            "{more} more export(s) have conflicting times, at fewer instants each.",
            "{more} autre(s) export(s) présentent des conflits d'horodatage, moins nombreux."
        );
        findings.push(warning(codes::CONFLICTING_EXPORTS, message));
    }
    findings
}
