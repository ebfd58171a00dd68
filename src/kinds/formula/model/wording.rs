//! What is wrong with a model's runs, and how well they are fitted, in words.

use super::keys::Model;
use super::result::ModelResult;
use super::runs::Runs;
use crate::assessment::summary::Line;
use crate::assessment::{Finding, Severity};
use crate::kinds::formula::codes;
use crate::numeric::statistics::robust_sd;
use crate::probability::Variables;
use crate::reliability::surrogate::Surrogate;
use crate::text::{Text, heading, quantity, significant, text, with_unit};

/// A finding names this many rows at most.
const MOST_ROWS: usize = 20;
/// A run is out of line if the others miss it by so many of the surrogate's standard deviations,
/// by so many times as much as they usually miss, and by this share of the range of its output.
const OUTLYING: f64 = 3.5;
const UNUSUAL: f64 = 6.0;
const LEAST_OUTLYING_SHARE: f64 = 0.02;
/// A column is not its variable's if most of its runs lie this many standard deviations from the
/// law's mean.
const FOREIGN: f64 = 30.0;

fn list(items: impl ExactSizeIterator<Item = String>) -> Text {
    let more = items.len().saturating_sub(MOST_ROWS);
    let rest = (more > 0).then(|| text!(" and {more} more", " et {more} autres"));
    Text::verbatim(&Vec::from_iter(items.take(MOST_ROWS)).join(", ")) + rest.unwrap_or_default()
}

/// "runs.csv, rows 4, 9".
fn rows(model: &Model, items: impl ExactSizeIterator<Item = String>) -> Text {
    let s = if items.len() > 1 { "s" } else { "" };
    Text::verbatim(&model.file) + text!(", row{s} ", ", ligne{s} ") + list(items)
}

pub(in crate::kinds::formula) fn table_findings(model: &Model) -> Vec<Finding> {
    let Some(runs) = &model.runs else { return Vec::new() };
    let single =
        |lines: &[u64]| (!lines.is_empty()).then(|| rows(model, lines.iter().map(u64::to_string)));
    let paired = |pairs: &[[u64; 2]]| {
        let each = pairs.iter().map(|[line, earlier]| format!("{line} (= {earlier})"));
        (!pairs.is_empty()).then(|| rows(model, each))
    };
    let warning = |code, rows: Option<Text>, words: Text| {
        rows.map(|rows| Finding::new(code, Severity::Warning, rows + words))
    };
    let withholding = [
        warning(
            codes::RUNS_FAILED,
            single(&runs.failed),
            text!(
                ": an output is missing, is no number, or is a 0 or a huge value unlike the others, so the run is left out. A run that did not converge may be a failure of the structure, which Pf then misses. Make it again, or delete the row once you know why it failed.",
                " : un résultat manque, n'est pas un nombre, ou est un 0 ou une valeur énorme sans rapport avec les autres ; le calcul est écarté. Un calcul qui n'a pas convergé peut être une ruine de l'ouvrage, que Pf ignore alors. Refaites-le, ou supprimer la ligne une fois la cause connue."
            ),
        ),
        warning(
            codes::RUNS_INCOMPLETE,
            single(&runs.incomplete),
            text!(
                ": a variable is missing or is no number, or the cells do not match the headings, so the run is left out. Complete the row, or delete it.",
                " : une variable manque ou n'est pas un nombre, ou les cellules ne correspondent pas aux en-têtes ; le calcul est écarté. Compléter la ligne ou la supprimer."
            ),
        ),
        warning(
            codes::RUNS_CONFLICT,
            paired(&runs.conflicting),
            text!(
                ": the same variables as in an earlier row give other outputs. Both are used, but one is wrong, or the model depends on something that has no column. Correct the table.",
                " : les mêmes variables qu'une ligne précédente donnent d'autres résultats. Les deux sont retenues, mais l'une est fausse, ou le modèle dépend d'une grandeur sans colonne. Corriger le tableau."
            ),
        ),
    ];
    let mut findings: Vec<_> =
        withholding.into_iter().flatten().map(Finding::withholding_pass).collect();
    findings.extend(warning(codes::RUNS_REPEATED, paired(&runs.repeated), text!(
        ": the same run as in an earlier row, so it counts once. Check that no other run was meant.",
        " : même calcul qu'une ligne précédente, compté une seule fois. Vérifier qu'il ne devait pas s'agir d'un autre."
    )));
    if !model.ignored.is_empty() {
        let message = Text::verbatim(&model.file)
            + text!(": nothing reads the columns ", " : rien ne lit les colonnes ")
            + list(model.ignored.iter().cloned())
            + text!(
                ". If one is a variable of the model, give it that variable's name.",
                ". Si l'une est une variable du modèle, lui donner le nom de cette variable."
            );
        findings.push(Finding::new(codes::UNUSED_COLUMN, Severity::Info, message));
    }
    findings
}

/// Why the models have no surrogates.
pub(in crate::kinds::formula) fn too_few(models: &[Model]) -> Vec<Finding> {
    let reason = |(model, runs): (&Model, &Runs)| {
        let (count, needed) = (runs.lines.len(), Surrogate::fewest_runs(model.inputs.len()));
        let fixed = (0..model.inputs.len()).filter(|&axis| runs.is_fixed(axis));
        let fixed: Vec<_> = fixed.map(|axis| model.input_columns[axis].name.clone()).collect();
        let cause = if count < needed {
            text!(
                " has {count} usable runs, and {needed} at least are needed for its variables.",
                " compte {count} calculs utilisables ; il en faut au moins {needed} pour ses variables."
            )
        } else if !fixed.is_empty() {
            text!(" never varies ", " ne fait jamais varier ")
                + list(fixed.into_iter())
                + Text::verbatim(".")
        } else {
            return None;
        };
        Some(Text::verbatim(&model.file) + cause)
    };
    let tables = models.iter().filter_map(|model| Some((model, model.runs.as_ref()?)));
    let mut reasons: Vec<_> = tables.filter_map(reason).collect();
    if reasons.is_empty() {
        reasons.push(text!("Nothing can be fitted to the runs.", "Rien ne s'ajuste aux calculs."));
    }
    let finding = |reason: Text| {
        let remedy = text!(
            " There is no Pf. Make the runs of next_runs.csv, and add them to the table.",
            " Il n'y a pas de Pf. Faites les calculs de next_runs.csv et les ajouter au tableau."
        );
        Finding::new(codes::TOO_FEW_RUNS, Severity::Warning, reason + remedy)
    };
    reasons.into_iter().map(finding).collect()
}

/// The runs that stand out from the others, in any of the model's outputs.
pub(in crate::kinds::formula) fn outliers(
    model: &Model,
    surrogates: &[Surrogate],
) -> Option<Finding> {
    let runs = model.runs.as_ref()?;
    let range = |rank: usize| {
        let values = || runs.outputs.iter().map(|outputs| outputs[rank]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let least = |own: &Surrogate| {
        OUTLYING.max(UNUSUAL * robust_sd(own.left_out.iter().map(|run| run.standardised)))
    };
    let limits: Vec<_> =
        (0..).zip(surrogates).map(|(rank, own)| (least(own), range(rank))).collect();
    let stands_out = |&row: &usize| {
        surrogates.iter().map(|own| own.left_out[row]).zip(&limits).any(|(own, &(least, range))| {
            own.standardised.abs() > least && own.error.abs() > LEAST_OUTLYING_SHARE * range
        })
    };
    let lines: Vec<_> =
        (0..runs.lines.len()).filter(stands_out).map(|row| runs.lines[row].to_string()).collect();
    let words = text!(
        ": the output is far from what the other runs predict. The run is used, and widens the interval. Check that it converged and was copied rightly.",
        " : le résultat est loin de ce que prévoient les autres calculs. Il est retenu, et élargit l'intervalle. Vérifier qu'il a convergé et qu'il est bien recopié."
    );
    (!lines.is_empty()).then(|| {
        Finding::new(
            codes::RUNS_OUTLYING,
            Severity::Warning,
            rows(model, lines.into_iter()) + words,
        )
    })
}

/// `beyond` are the ranks of the variables whose value at the point no run has reached.
pub(in crate::kinds::formula) fn outside(
    model: &Model,
    point: &[f64],
    beyond: &[usize],
) -> Finding {
    let value = |axis: usize| {
        let column = &model.input_columns[axis];
        format!("{} = {}", column.name, quantity(column.shown(point[axis]), &column.symbol))
    };
    let place = match beyond {
        [] => {
            text!(": none goes so far towards ", " : aucun ne va aussi loin vers ")
                + list((0..point.len()).map(value))
        }
        _ => {
            text!(": none reaches ", " : aucun n'atteint ")
                + list(beyond.iter().map(|&axis| value(axis)))
        }
    };
    let message = text!(
        "The design point lies outside the runs of ",
        "Le point de conception est hors des calculs de "
    ) + Text::verbatim(&model.file)
        + place
        + text!(
            ". Pf rests on an extrapolation. Check the units of the columns, and make the runs of next_runs.csv.",
            ". Pf repose sur une extrapolation. Vérifier les unités des colonnes, et faites les calculs de next_runs.csv."
        );
    Finding::new(codes::OUTSIDE_RUNS, Severity::Warning, message)
}

/// The columns whose values their laws all but rule out.
pub(in crate::kinds::formula) fn foreign_columns(
    model: &Model,
    variables: &Variables,
) -> Option<Finding> {
    let runs = model.runs.as_ref()?;
    let is_foreign = |&axis: &usize| {
        let law = variables.law(model.inputs[axis]);
        let is_far = |point: &&Vec<f64>| (point[axis] - law.mean()).abs() > FOREIGN * law.sd();
        2 * runs.points.iter().filter(is_far).count() > runs.points.len()
    };
    let columns = (0..model.inputs.len()).filter(is_foreign).map(|axis| &model.input_columns[axis]);
    let columns = Vec::from_iter(columns.map(|own| heading(&own.name, &own.symbol)));
    (!columns.is_empty()).then(|| {
        let message = Text::verbatim(&model.file)
            + text!(
                ": most runs lie far outside the law of ",
                " : la plupart des calculs sont très loin de la loi de "
            )
            + list(columns.into_iter())
            + text!(
                ". Is the column in another unit? Write it in the heading.",
                ". La colonne est-elle dans une autre unité ? L'indiquer dans l'en-tête."
            );
        Finding::new(codes::OUTSIDE_RUNS, Severity::Warning, message)
    })
}

pub(in crate::kinds::formula) fn too_rough() -> Finding {
    let message = text!(
        "The runs cannot tell whether the target is met: Pf may lie on either side of it. Make the runs of next_runs.csv, and add them to the table.",
        "Les calculs ne permettent pas de dire si la cible est atteinte : Pf peut se trouver de part et d'autre. Faites ceux de next_runs.csv et les ajouter au tableau."
    );
    Finding::new(codes::SURROGATE_ERROR, Severity::Warning, message)
}

pub(in crate::kinds::formula) fn no_design_point() -> Finding {
    let message = text!(
        "No design point was found: if the structure can fail, it does so outside the runs, where nothing is known of the model. Check the units of the columns, and add runs in which it fails.",
        "Aucun point de conception n'a été trouvé : si l'ouvrage peut être défaillant, c'est hors des calculs, là où le modèle est inconnu. Vérifier les unités des colonnes, et ajouter des calculs où il est défaillant."
    );
    Finding::new(codes::OUTSIDE_RUNS, Severity::Warning, message)
}

pub(in crate::kinds::formula) fn summary(models: &[ModelResult]) -> Vec<Line> {
    let mut lines = Vec::new();
    for model in models {
        let count = model.runs_used;
        let runs = text!("{count} runs of ", "{count} calculs de ") + Text::verbatim(&model.runs);
        let next =
            text!("; the next are in next_runs.csv", " ; les suivants sont dans next_runs.csv");
        lines.push(Line::new(text!("Model", "Modèle"), runs + next));
        for output in &model.outputs {
            let Some(errors) = output.validation_error.zip(output.validation_error_near_failure)
            else {
                continue;
            };
            let [all, near] =
                <[f64; 2]>::from(errors).map(|x| with_unit(&significant(x, 2), &output.unit));
            let error = text!(
                "cross-validated error {all}, and {near} near failure",
                "erreur de validation croisée {all}, et {near} près de la défaillance"
            );
            lines.push(Line::new(Text::verbatim(&output.name), error).nested());
        }
    }
    lines
}

pub(in crate::kinds::formula) fn assumptions(models: &[Model]) -> Vec<Text> {
    let mut assumptions = Vec::from_iter((!models.is_empty()).then(|| text!(
        "Between its runs, the model is taken as smooth. The interval also holds the cross-validated error of its surrogate, but not a way of failing that no run hints at, nor the error of the model itself.",
        "Entre ses calculs, le modèle est supposé régulier. L'intervalle comprend aussi l'erreur de validation croisée de son métamodèle, mais ni un mode de défaillance qu'aucun calcul ne laisse voir, ni l'erreur du modèle lui-même."
    )));
    for model in models {
        let assumed = model.input_columns.iter().filter(|own| own.is_unit_assumed);
        let assumed: Vec<_> = assumed.map(|own| heading(&own.name, &own.symbol)).collect();
        assumptions.extend((!assumed.is_empty()).then(|| {
            Text::verbatim(&model.file)
                + text!(
                    " gives no unit for these columns, which are read in those of their laws: ",
                    " ne donne pas l'unité de ces colonnes, lues dans celle de leur loi : "
                )
                + list(assumed.into_iter())
                + Text::verbatim(".")
        }));
    }
    assumptions
}
