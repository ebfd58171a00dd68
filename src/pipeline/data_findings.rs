//! What reading the exports and keeping the store brought to light, as findings.

use std::collections::BTreeMap;

use crate::assessment::{Finding, Severity};
use crate::ingest::{Doubt, Input, Notice, Rejected};
use crate::series::Instant;
use crate::text::{Text, text};

/// Files named one by one, before the rest are only counted.
const SHOWN: usize = 5;

fn warning(code: &str, message: Text) -> Finding {
    Finding::new(code, Severity::Warning, message)
}

pub(super) fn notice(notice: &Notice) -> Finding {
    match notice {
        Notice::Unreadable { path, cause, kept, .. } => {
            let skipped = text!(
                "{path} cannot be read and was skipped: {cause}.",
                "L'export « {path} » est illisible et a été ignoré : « {cause} »."
            );
            let earlier = text!(
                " Its earlier readings are kept.",
                " Ses mesures antérieures sont conservées."
            );
            warning("unreadable_export", if *kept { skipped + earlier } else { skipped })
        }
        Notice::Rebuilt { file, from } => warning(
            "store_rebuilt",
            text!(
                "{file} was damaged, and has been rebuilt from {from}. If this recurs, check the disk.",
                "Le fichier « {file} » était endommagé ; il a été reconstruit d'après « {from} ». Si \
                 cela se répète, vérifiez le disque."
            ),
        ),
        Notice::Lost { file, from, rows } => warning(
            "store_damaged",
            text!(
                "{file} is damaged, and {from} no longer holds its {rows} rows: they are left out. \
                 Restore either file from a backup.",
                "Le fichier « {file} » est endommagé, et « {from} » ne fournit plus ses {rows} lignes : \
                 elles sont exclues. Restaurez l'un ou l'autre depuis une sauvegarde."
            ),
        ),
        Notice::SetAside { folder } => warning(
            "store_damaged",
            text!(
                "The store lost its manifest (_manifest.json), and was moved to {folder} and rebuilt \
                 from the exports at hand: archived ones are left out. Put them back or restore the \
                 store, then delete {folder}.",
                "L'archive des mesures a perdu son index (_manifest.json) ; elle a été déplacée vers \
                 « {folder} » et reconstruite d'après les exports présents, sans ceux qui ont été \
                 retirés. Remettez-les ou restaurez l'archive, puis supprimez « {folder} »."
            ),
        ),
        Notice::Foreign { folder } => warning(
            "store_replaced",
            text!(
                "The results folder held the store of other exports under this name; it was moved to \
                 {folder}. The history may mix the two: give each structure its own `name`.",
                "Le dossier de résultats contenait l'archive d'autres exports sous ce nom ; elle a été \
                 déplacée vers « {folder} ». L'historique peut mêler les deux : donnez à chaque ouvrage \
                 son propre `name`."
            ),
        ),
        Notice::Unclaimed { count, example } => Finding::new(
            "store_unused",
            Severity::Info,
            text!(
                "The store holds {count} archived export(s) that no source names, such as {example}. \
                 To use them, add their old pattern to `files`.",
                "L'archive des mesures contient {count} export(s) qu'aucune source ne désigne, dont \
                 « {example} ». Pour les utiliser, ajoutez leur ancien motif à `files`."
            ),
        ),
    }
}

/// A damaged or stray file may still read as some table, though not as the one expected.
pub(super) fn idle(paths: &[&str]) -> Option<Finding> {
    let (count, shown) = (paths.len(), paths[..paths.len().min(SHOWN)].join(", "));
    let message = text!(
        "{count} export(s) hold none of the channels in use and were skipped: {shown}. Look at them \
         with `wharfinger inspect`, or name them in `exclude`.",
        "{count} export(s) ne contiennent aucune des voies utilisées et ont été ignorés : « {shown} ». \
         Examinez-les avec `wharfinger inspect`, ou citez-les dans `exclude`."
    );
    (count > 0).then(|| warning("unused_export", message))
}

/// Says when the result rests on rows that the folders no longer hold.
pub(super) fn archived(inputs: &[(Input, Rejected)]) -> Option<Finding> {
    let archived = inputs.iter().map(|(input, _)| input).filter(|input| input.archived);
    let (example, rows) =
        (&archived.clone().next_back()?.path, archived.map(|input| input.rows).sum::<u64>());
    let message = text!(
        "{rows} stored row(s) come from exports that have since been removed or overwritten, such as \
         {example}. To do without them, see docs/scheduling.md.",
        "{rows} ligne(s) archivée(s) proviennent d'exports depuis retirés ou écrasés, dont « {example} ». \
         Pour les écarter, voir docs/scheduling.md."
    );
    Some(Finding::new("archived_exports", Severity::Info, message))
}

pub(super) fn rejections(inputs: &[(Input, Rejected)]) -> Vec<Finding> {
    let faulty: Vec<_> = inputs.iter().filter(|(_, rejected)| rejected.count > 0).collect();
    let one = |(Input { path, rows, .. }, Rejected { count, first }): &(Input, Rejected)| {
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
        warning("rejected_rows", message)
    };
    let (earlier, latest) = faulty.split_at(faulty.len().saturating_sub(SHOWN));
    let mut findings: Vec<_> = latest.iter().copied().map(one).collect();
    if !earlier.is_empty() {
        let (files, rows) =
            (earlier.len(), earlier.iter().map(|(input, _)| input.rejected).sum::<u64>());
        let message = text!(
            "{files} more export(s) have {rows} rejected row(s); `wharfinger inspect` shows them.",
            "{files} autre(s) export(s) comptent {rows} ligne(s) rejetée(s) ; voir `wharfinger inspect`."
        );
        findings.push(warning("rejected_rows", message));
    }
    findings
}

pub(super) fn doubts(doubts: BTreeMap<Doubt, (u64, Instant)>) -> Vec<Finding> {
    let mut doubts: Vec<_> = doubts.into_iter().collect();
    doubts.sort_by_key(|(_, (count, _))| std::cmp::Reverse(*count));
    let one = |(doubt, (count, first)): &(Doubt, (u64, Instant))| {
        let (code, message) = match doubt {
            Doubt::Disagree { kept, dropped } => (
                "conflicting_exports",
                text!(
                    "{kept} and {dropped} disagree on {count} instant(s), from {first}; {kept} is used. \
                     Correct the wrong one, or name it in `exclude`.",
                    "« {kept} » et « {dropped} » divergent à {count} instant(s), dès le « {first} » ; le \
                     premier est retenu. Corrigez le fichier erroné, ou citez-le dans `exclude`."
                ),
            ),
            Doubt::Repeated { path } => (
                "repeated_times",
                text!(
                    "{path} gives different values for the same time at {count} instant(s), from {first}; \
                     they are left out. If its clock follows summer time, set `clock` to a zone such as \
                     \"Europe/Paris\".",
                    "« {path} » donne plusieurs valeurs pour une même heure à {count} instant(s), dès le \
                     « {first} » ; elles sont exclues. Si son horloge suit l'heure d'été, donnez à `clock` \
                     un fuseau tel que \"Europe/Paris\"."
                ),
            ),
            Doubt::NoInstant { path } => (
                "summer_time",
                text!(
                    "{path} has {count} row(s), from {first}, in an hour that its `clock` skips or repeats; \
                     they are left out. If the logger ignores summer time, set `clock` to an offset such \
                     as \"+01:00\": otherwise all its summer readings are an hour off.",
                    "« {path} » compte {count} ligne(s), dès le « {first} », dans une heure que son fuseau \
                     saute ou répète ; elles sont exclues. Si la centrale ignore l'heure d'été, donnez à \
                     `clock` un décalage tel que \"+01:00\", faute de quoi tout l'été est décalé d'une heure."
                ),
            ),
        };
        warning(code, message).since(*first)
    };
    let mut findings: Vec<_> = doubts.iter().take(SHOWN).map(one).collect();
    if let Some(more @ 1..) = doubts.len().checked_sub(SHOWN) {
        let message = text!(
            "{more} more export(s) have conflicting times, at fewer instants each.",
            "{more} autre(s) export(s) présentent des conflits d'horodatage, moins nombreux."
        );
        findings.push(warning("conflicting_exports", message));
    }
    findings
}
