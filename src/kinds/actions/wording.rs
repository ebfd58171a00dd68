//! The figures of actions, in words.

use super::result::{Action, ActionsResult, Pair};
use super::{ActionSpec, Origin};
use super::{Settings, codes};
use crate::assessment::law::fitted::EXTRAPOLATION_RATIO;
use crate::assessment::summary::Line;
use crate::assessment::{Finding, Severity};
use crate::statistics::en1990::{ConsequenceClass, Design};
use crate::statistics::fit::Model;
use crate::text;
use crate::text::{Text, probability, significant, text};

/// A fitted shape above this gives an infinite variance, which no natural action has.
const HEAVIEST_SHAPE: f64 = 0.5;
/// A year that is covered for this share or less is not worth naming as incomplete.
const NEGLIGIBLE_COVERAGE: f64 = 0.01;

impl Action {
    /// A level with its unit and its interval, or the words for one that is not known.
    pub(crate) fn say(&self, level: Option<f64>, interval: Option<[f64; 2]>) -> Text {
        let Some(level) = level else { return text!("cannot tell", "indéterminée") };
        let figure = Text::figure(text::quantity(level, &self.unit));
        let ends = interval.map(|ends| ends.map(|end| significant(end, 4)));
        figure
            + ends
                .map(|[low, high]| {
                    text!(" ({low} to {high} at 95 %)", " (de {low} à {high} à 95 %)")
                })
                .unwrap_or_default()
    }
}

/// Mathieu's class in words: its tens tell the levels, and its units the course in time.
pub(crate) fn class(code: u8) -> Text {
    let levels = match code / 10 {
        1 => text!("nearly constant", "presque constante"),
        2 => text!("of one sign, bounded", "de signe constant, bornée"),
        3 => text!("of one sign, unbounded", "de signe constant, non bornée"),
        4 => text!("alternating, bounded", "alternée, bornée"),
        _ => text!("alternating, unbounded", "alternée, non bornée"),
    };
    let course = match code % 10 {
        _ if code / 10 <= 1 => text!("permanent", "permanente"),
        1 => text!("intermittent and short", "intermittente de courte durée"),
        2 => text!("accidental", "accidentelle"),
        3 => text!("intermittent and long", "intermittente de longue durée"),
        4 => text!("between intermittent and cyclic", "entre intermittente et cyclique"),
        5 => text!("cyclic and fast", "cyclique rapide"),
        _ => text!("cyclic and slow", "cyclique lente"),
    };
    text!("{code}: ", "{code} : ") + levels + text!("; ", " ; ") + course
}

fn design_line(action: &Action, design: &Design) -> Line {
    let factor = |value: Option<f64>| value.map_or("-".to_owned(), |factor| format!("{factor:.2}"));
    let (values, beta) = (design.annual_trials, design.beta);
    let class = design
        .class
        .map_or(String::new(), |class| format!("{}, ", ConsequenceClass::NAMES[class as usize].0));
    let (period, gamma, psi0, pianc) = (
        values.leading.return_period_y,
        factor(values.leading.factor),
        factor(values.accompanying.factor),
        factor(design.pianc.factor),
    );
    let basic = design.basic_interval.map(|basic| factor(basic.accompanying.factor));
    let value = text!("β {beta}: ", "β {beta} : ")
        + action.say(values.leading.level, design.leading_interval)
        + text!(
            " ({period:.0} y), γ {gamma}, ψ0 {psi0}",
            " ({period:.0} ans) ; γ {gamma} ; ψ0 {psi0}"
        )
        + basic
            .map(|psi0| text!(" ({psi0} by basic intervals)", " ({psi0} par intervalles de base)"))
            .unwrap_or_default()
        + text!(", PIANC γ {pianc}", " ; γ AIPCN {pianc}");
    Line::new(Text::verbatim(&class) + text::years(design.reference_period_y), value)
}

fn action_lines(action: &Action) -> Vec<Line> {
    let mut lines = vec![Line::new(
        text!("Characteristic value", "Valeur caractéristique"),
        action.say(action.characteristic, action.characteristic_interval),
    )];
    if let Some(seen) = action.sum.as_ref().and_then(|sum| sum.observed.as_ref()) {
        lines.push(Line::new(
            text!("The same, of the measured sum", "Idem, sur la somme mesurée"),
            seen.say(seen.characteristic, seen.characteristic_interval),
        ));
    }
    if action.long_duration.is_some() {
        lines.push(Line::new(
            text!("Long-duration value", "Valeur de longue durée"),
            action.say(action.long_duration, None),
        ));
    }
    lines.extend(action.class.map(|code| Line::new(text!("Class", "Classe"), class(code))));
    if let Some(fit) = action.extremes.as_ref().and_then(|extremes| extremes.adopted()) {
        let (count, at) = (fit.count, fit.parameters);
        let [location, scale] = [at.location, at.scale].map(|x| significant(x, 4));
        let sample = match at.rate_per_y {
            Some(rate) => text!(
                " on {count} peaks over {location} ({rate:.2} a year): scale {scale}",
                " sur {count} pics au-dessus de {location} ({rate:.2} par an) : échelle {scale}"
            ),
            None => text!(
                " on {count} annual maxima: location {location}, scale {scale}",
                " sur {count} maxima annuels : position {location} ; échelle {scale}"
            ),
        };
        let shape = Some(at.shape)
            .filter(|&shape| shape != 0.0)
            .map(|shape| text!(", shape {shape:.3}", " ; forme {shape:.3}"));
        lines.push(Line::new(
            text!("Law", "Loi"),
            fit.law.label() + sample + shape.unwrap_or_default(),
        ));
    }
    if action.extremes.is_some() || action.long_duration.is_none() {
        let known = action.return_levels.iter().filter(|at| at.level.is_some());
        lines.extend(known.map(|at| {
            Line::new(
                text!("Once in ", "Retour à ") + text::years(at.period_y),
                action.say(at.level, at.interval),
            )
        }));
    }
    for at in &action.at {
        let [often, long] = [at.frequency_per_y, at.duration]
            .map(|value| value.map_or("?".to_owned(), |value| significant(value, 4)));
        lines.push(Line::new(
            text!("Above ", "Au-dessus de ") + action.say(Some(at.level), None),
            text!(
                "{often} times a year, for {long} of the time",
                "{often} fois par an, pendant {long} du temps"
            ),
        ));
    }
    if let Some(fatigue) = &action.fatigue {
        let damage = fatigue
            .damage
            .map(|damage| significant(damage, 3))
            .map(|damage| text!("; damage {damage}", " ; dommage {damage}"));
        let range = action.say(Some(fatigue.equivalent_range), None)
            + text!(" for two million cycles", " pour deux millions de cycles");
        lines.push(Line::new(
            text!("Equivalent range", "Étendue équivalente"),
            range + damage.unwrap_or_default(),
        ));
    }
    lines.extend(action.en1990.iter().map(|design| design_line(action, design)));
    for factor in &action.pianc {
        let (pf, Some(full)) = (probability(factor.pf), factor.full_factor_unconfirmed) else {
            continue;
        };
        lines.push(Line::new(
            text!("PIANC, Pf {pf}", "AIPCN, Pf {pf}"),
            text!(
                "γ {full:.2} by the full formula (unconfirmed)",
                "γ {full:.2} par la formule complète (non confirmée)"
            ),
        ));
    }
    lines
}

fn pair_lines(pair: &Pair) -> Vec<Line> {
    let mut lines = Vec::new();
    if let Some(both) = &pair.coincidence {
        let (rate, share) = (significant(both.rate_per_y, 3), significant(both.time_share, 3));
        lines.push(Line::new(
            text!("Both above their levels", "Concomitance"),
            text!(
                "{rate} times a year, for {share} of the time",
                "{rate} fois par an, pendant {share} du temps"
            ),
        ));
    }
    if let Some(states) = &pair.two_state {
        let (rate, share) = (significant(states.rate_per_y, 3), significant(states.both, 3));
        lines.push(Line::new(
            text!("Both present", "Présence simultanée"),
            text!(
                "{rate} times a year, for {share} of the time",
                "{rate} fois par an, pendant {share} du temps"
            ),
        ));
    }
    lines.extend(pair.companion.map(|level| {
        Line::new(
            text!("Companion value", "Valeur d'accompagnement"),
            Text::figure(significant(level, 4)),
        )
    }));
    if let Some(fit) = &pair.copula {
        let (theta, [low, high], count) = (fit.theta, fit.interval, fit.pairs);
        lines.push(Line::new(
            text!("Gumbel copula", "Copule de Gumbel"),
            text!(
                "θ {theta:.2} ({low:.2} to {high:.2} at 95 %), on {count} pairs",
                "θ {theta:.2} (de {low:.2} à {high:.2} à 95 %), sur {count} couples"
            ),
        ));
    }
    for combination in &pair.combinations {
        let (theta, [first, second]) = (combination.theta, combination.psi0);
        let events = pair.events_per_y.map(|events| {
            text!(
                ", if they meet in {events:.0} events a year",
                ", si elles se rencontrent dans {events:.0} événements par an"
            )
        });
        let value = text!(
            "{first:.2} and {second:.2}, at once in ",
            "{first:.2} et {second:.2}, au retour de "
        ) + text::years(pair.return_period_y);
        lines.push(Line::new(
            text!("ψ0 at θ = {theta:.2}", "ψ0 pour θ = {theta:.2}"),
            value + events.unwrap_or_default(),
        ));
    }
    lines
}

pub(super) fn summary(result: &ActionsResult) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut group = |title: Text, about: Text, members: Vec<Line>| {
        lines.push(Line::new(title, about));
        lines.extend(members.into_iter().map(Line::nested));
    };
    for action in &result.actions {
        let about = match (&action.record, &action.sum) {
            (Some(record), _) => {
                let (from, until) = (record.from.date(), record.until.date());
                text::in_years(&significant(record.observed_y, 3))
                    + text!(" observed, {from} to {until}", " observés, du {from} au {until}")
            }
            (_, Some(sum)) => {
                Text::verbatim(&sum.terms.join(" + "))
                    + text!(", taken as independent", ", supposées indépendantes")
            }
            _ if action.extremes.is_some() => {
                text!("from a list of extremes", "d'après une liste d'extrêmes")
            }
            _ => text!("as given", "selon les données du fichier"),
        };
        group(Text::verbatim(&action.name), about, action_lines(action));
    }
    for pair in &result.pairs {
        group(
            Text::verbatim(&pair.actions.join(", ")),
            text!("together", "ensemble"),
            pair_lines(pair),
        );
    }
    for conversion in &result.conversions {
        let over =
            |beta: f64, years| text!("β {beta:.2} over ", "β {beta:.2} sur ") + text::years(years);
        lines.push(Line::new(
            over(conversion.from_beta, conversion.from_y),
            over(conversion.to_beta, conversion.to_y)
                + text!(", if the years are independent", ", si les années sont indépendantes"),
        ));
    }
    lines
}

pub(super) fn findings(action: &Action, settings: &Settings) -> Vec<Finding> {
    let (name, mut findings) = (&action.name, Vec::new());
    let mut say = |code, severity, message| {
        findings.push(Finding::new(code, severity, text!("{name}: ", "« {name} » : ") + message))
    };
    let period = settings.characteristic_rate().recip();
    if action.characteristic.is_none() && !action.maxima.is_empty() {
        let Text { en, fr } = text::years(period.round());
        say(
            codes::NO_SOLUTION,
            Severity::Info,
            text!(
                "the frequency curve gives no level at once in {en}, so there is no characteristic value.",
                "la courbe de fréquence ne donne aucun niveau à la période de retour de {fr} : il n'y a pas de valeur caractéristique."
            ),
        );
    }
    if let Some((extremes, adopted)) =
        action.extremes.as_ref().and_then(|extremes| Some((extremes, extremes.adopted()?)))
    {
        let reach = EXTRAPOLATION_RATIO * extremes.observed_y;
        if settings.return_periods.iter().fold(period, |a, &b| a.max(b)) > reach
            || !action.en1990.is_empty()
        {
            let Text { en, fr } = text::years(reach.round());
            let Text { en: seen, fr: vus } = text::in_years(&significant(extremes.observed_y, 3));
            say(
                codes::EXTRAPOLATION,
                Severity::Warning,
                text!(
                    "return periods above {en} lie far past the {seen} observed. Their levels depend on the law chosen more than on the data: compare the fits, and go by the intervals.",
                    "les périodes de retour de plus de {fr} vont bien au-delà des {vus} observés. Leurs niveaux dépendent plus de la loi choisie que des mesures : comparer les ajustements, et retenir les intervalles."
                ),
            );
        }
        if adopted.parameters.shape > HEAVIEST_SHAPE && adopted.law != Model::Weibull {
            say(
                codes::HEAVY_TAIL,
                Severity::Warning,
                text!(
                    "the fitted tail is too heavy for a natural action. Look for a false reading among the highest, and give the channel a `range`.",
                    "la queue ajustée est trop lourde pour une action naturelle. Chercher une mesure aberrante parmi les plus fortes, et donner une plage (`range`) à la voie."
                ),
            );
        }
        let left: Vec<_> = extremes
            .blocks
            .iter()
            .filter(|block| !block.used && block.coverage > NEGLIGIBLE_COVERAGE)
            .map(|block| block.year.to_string())
            .collect();
        if !left.is_empty() {
            let left = left.join(", ");
            say(
                codes::INCOMPLETE_YEARS,
                Severity::Info,
                text!(
                    "too little of {left} was observed for an annual maximum.",
                    "la couverture de {left} est insuffisante pour un maximum annuel."
                ),
            );
        }
    }
    if let Some(seen) = action.sum.as_ref().and_then(|sum| sum.observed.as_ref())
        && let Some((independent, [low, _])) =
            action.characteristic.zip(seen.characteristic_interval)
        && independent < low
    {
        say(
            codes::DEPENDENT_ACTIONS,
            Severity::Warning,
            text!(
                "the measured sum is clearly higher than independence predicts. Use the measured one.",
                "la somme mesurée dépasse nettement celle que prévoit l'indépendance. Retenir la somme mesurée."
            ),
        );
    }
    if let Some(damage) =
        action.fatigue.as_ref().and_then(|fatigue| fatigue.damage).filter(|&damage| damage > 1.0)
    {
        say(
            codes::FATIGUE,
            Severity::Alert,
            text!(
                "the damage over the design life is {damage:.2}, above 1.",
                "le dommage sur la durée de vie vaut {damage:.2}, soit plus de 1."
            ),
        );
    }
    findings
}

/// A warning if a level of the result lies past the last point of the action's table.
pub(super) fn past_table(spec: &ActionSpec, action: &Action) -> Option<Finding> {
    let Origin::Given { table_end: Some(end), .. } = spec.origin else { return None };
    let levels = [action.characteristic, action.long_duration]
        .into_iter()
        .chain(action.return_levels.iter().map(|own| own.level))
        .chain(action.en1990.iter().map(|design| design.poisson.leading.level))
        .flatten()
        .chain(action.at.iter().map(|point| point.level));
    let highest = levels.reduce(f64::max).filter(|&level| level > end)?;
    let (name, unit) = (&action.name, &spec.display_unit);
    let [end, highest] = [end, highest].map(|level| unit.write(level * unit.factor));
    let message = text!(
        "{name}: its table ends at {end}, and the result goes up to {highest}. Levels past that end only continue its last two points. Add points for rarer levels.",
        "« {name} » : sa table s'arrête à {end}, et le résultat va jusqu'à {highest}. Au-delà, les niveaux ne font que prolonger ses deux derniers points. Ajouter des points pour des niveaux plus rares."
    );
    Some(Finding::new(codes::EXTRAPOLATION, Severity::Warning, message))
}

/// A warning if a factor of EN 1990 is left out, because a level is not above zero.
pub(super) fn no_factor(action: &Action) -> Option<Finding> {
    let values =
        action.en1990.iter().flat_map(|own| [own.poisson.leading, own.poisson.accompanying]);
    let mut levels = values.filter_map(|value| value.level);
    let name = &action.name;
    let message = text!(
        "{name}: γ and ψ₀ are ratios of levels, and are left out where a level is not above zero. Measure the action from the level at which it has no effect.",
        "« {name} » : γ et ψ₀ sont des rapports de niveaux, et sont omis lorsqu'un niveau n'est pas positif. Compter l'action à partir du niveau où elle est sans effet."
    );
    levels
        .any(|level| level <= 0.0)
        .then(|| Finding::new(codes::NO_SOLUTION, Severity::Warning, message))
}

pub(super) fn assumptions(result: &ActionsResult) -> Vec<Text> {
    let (period, share) =
        (result.characteristic_frequency_per_y.recip(), 100.0 * result.long_duration_share);
    let (share, Text { en, fr }) = (significant(share, 2), text::years(period.round()));
    let any = |holds: fn(&Action) -> bool| result.actions.iter().any(holds);
    let all = [
        (
            true,
            text!(
                "The characteristic value is passed once in {en}, and the long-duration value for {share} % of the time. Exceedances come as a Poisson process, with no trend.",
                "La valeur caractéristique est dépassée une fois en {fr}, et la valeur de longue durée {share} % du temps. Les dépassements suivent un processus de Poisson, sans tendance."
            ),
        ),
        (
            any(|action| action.record.is_some()),
            text!(
                "Rates are over the time observed, and gaps are taken to be no stormier than the rest. In the tail, the curves follow the adopted law and count a storm once.",
                "Les fréquences se rapportent à la durée observée, et les lacunes ne sont pas supposées plus tempétueuses que le reste. Dans la queue, les courbes suivent la loi retenue et comptent chaque tempête une fois."
            ),
        ),
        (
            any(|action| action.fatigue.is_some()),
            text!(
                "Fatigue pairs the highest peaks with the lowest troughs, which is more severe than rainflow counting.",
                "La fatigue associe les plus hauts pics aux plus bas creux, ce qui est plus sévère qu'un comptage rainflow."
            ),
        ),
        (
            any(|action| !action.en1990.is_empty()),
            text!(
                "EN 1990 annex C, with α = −0.7 for a leading action and −0.28 for an accompanying one. γ applies to the 50-year value, and PIANC's γ is its first term alone.",
                "Annexe C de l'EN 1990, avec α = −0.7 pour une action dominante et −0.28 pour une action d'accompagnement. γ s'applique à la valeur cinquantennale, et le γ de l'AIPCN se limite à son premier terme."
            ),
        ),
        (
            any(|action| !action.pianc.is_empty()),
            text!(
                "PIANC's full formula is unconfirmed: it has not been checked against the report of working group 12.",
                "La formule complète de l'AIPCN n'est pas confirmée : elle n'a pas été vérifiée sur le rapport du groupe de travail 12."
            ),
        ),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, assumption)| assumption).collect()
}
