//! A formula's page: its limit state, the routes to Pf, the design point and what matters in it.

use maud::{Markup, html};

use super::model;
use super::result::{FormulaResult, MeasurementResult, Variable};
use crate::assessment::{Detail, Finding, Scope};
use crate::reliability::Route;
use crate::render::chart::Chart;
use crate::render::parts::{Cell, section, table};
use crate::text::{Lang, Text, heading, text};

/// The page lists this many variables, and draws this many design points, at most.
const MOST_VARIABLES: usize = 500;
const MOST_DESIGN_POINTS: usize = 4;
/// A longer limit state is not quoted on the first screen.
const LONGEST_QUOTED: usize = 120;

impl Detail for FormulaResult {
    fn scope(&self) -> Option<Scope> {
        let formula = Some(&self.limit_state).filter(|own| own.chars().count() <= LONGEST_QUOTED);
        let failure = match formula {
            Some(formula) => {
                text!("the margin \"{formula}\" is negative", "la marge « {formula} » est négative")
            }
            None => text!(
                "the margin of the pipeline file is negative",
                "la marge du fichier de calcul est négative"
            ),
        };
        Some(Scope {
            failure,
            not_assessed: text!(
                "any way of failing that this formula leaves out",
                "tout mode de défaillance que cette formule omet"
            ),
            assumed: vec![text!(
                "The formula and the laws are the engineer's, and are taken as right.",
                "La formule et les lois sont celles de l'ingénieur, et sont tenues pour justes."
            )],
        })
    }

    fn set_interval(&mut self, interval: [f64; 2]) {
        self.reliability.interval = Some(interval);
    }

    fn sections(&self, lang: Lang, _: &[Finding]) -> Markup {
        let statement = html! {
            p { (lang.say(&text!("Failure where this is negative: ", "Défaillance là où cette expression est négative : "))) code { (self.limit_state) } }
            @for evidence in &self.evidence { p { (lang.say(&text!("Given that: ", "Sachant que : "))) code { (evidence) } } }
            (routes(lang, &self.reliability.routes))
        };
        html! {
            (section(lang, &text!("Limit state", "État limite"), &statement))
            (model::sections(lang, &self.models))
            @if !self.measurements.is_empty() {
                (section(lang, &text!("Measurements, and the laws after them", "Mesures et lois actualisées"), &html! { (measurements(lang, self)) (updated_laws(lang, self)) }))
            }
            (section(lang, &text!("Variables and design point", "Variables et point de conception"), &html! { (variables(lang, self)) (importance(lang, self)) }))
        }
    }

    fn caveats(&self) -> Vec<Text> {
        vec![if self.reliability.confirmed {
            text!(
                "A second, independent method gives the same figure.",
                "Une seconde méthode, indépendante, donne le même chiffre."
            )
        } else {
            text!("No second method has confirmed it.", "Aucune seconde méthode ne l'a confirmé.")
        }]
    }
}

fn routes(lang: Lang, routes: &[Route]) -> Markup {
    let row = |route: &Route| {
        vec![
            Cell::Words(route.method.label()),
            Cell::pf(route.pf),
            Cell::fixed(route.beta, 3),
            Cell::fixed(route.cov.map(|cov| 100.0 * cov), 1),
        ]
    };
    let titles = [
        text!("Method", "Méthode"),
        Text::verbatim("Pf"),
        Text::verbatim("β"),
        text!("Error (%)", "Erreur (%)"),
    ];
    table(lang, &titles, routes.iter().map(row))
}

fn variables(lang: Lang, formula: &FormulaResult) -> Markup {
    let nearest = formula.design_points.first();
    let row = |(index, variable): (usize, &Variable)| {
        let at = nearest.map(|point| &point.variables[index]);
        let name = heading(&variable.name, &variable.unit);
        let [mean, sd, value] =
            [Some(variable.mean), Some(variable.sd), at.map(|at| at.value)].map(Cell::rounded);
        vec![Cell::name(&name), mean, sd, value, Cell::fixed(at.map(|at| at.alpha), 2)]
    };
    let titles = [
        text!("Variable", "Variable"),
        text!("Mean", "Moyenne"),
        text!("Sd", "Écart-type"),
        text!("Design point", "Point de conception"),
        Text::verbatim("α"),
    ];
    table(lang, &titles, formula.variables.iter().enumerate().take(MOST_VARIABLES).map(row))
}

fn measurements(lang: Lang, formula: &FormulaResult) -> Markup {
    let row = |own: &MeasurementResult| {
        let figures = [own.value, own.posterior.mean].map(Cell::rounded);
        let name = Cell::name(&heading(&own.of, &own.unit));
        [name].into_iter().chain(figures).chain([Cell::fixed(own.surprise, 1)]).collect()
    };
    let titles = [
        text!("Measured", "Grandeur mesurée"),
        text!("Value", "Valeur"),
        text!("Mean after", "Moyenne après"),
        text!("Surprise (sd)", "Surprise (écarts-types)"),
    ];
    table(lang, &titles, formula.measurements.iter().map(row))
}

fn updated_laws(lang: Lang, formula: &FormulaResult) -> Markup {
    let row = |variable: &Variable| {
        let law = variable.posterior.as_ref()?;
        let figures = [variable.mean, law.mean, law.sd];
        let name = Cell::name(&heading(&variable.name, &variable.unit));
        Some([name].into_iter().chain(figures.map(Cell::rounded)).collect())
    };
    let titles = [
        text!("Variable", "Variable"),
        text!("Mean before", "Moyenne avant"),
        text!("Mean after", "Moyenne après"),
        text!("Sd after", "Écart-type après"),
    ];
    table(lang, &titles, formula.variables.iter().take(MOST_VARIABLES).filter_map(row))
}

fn importance(lang: Lang, formula: &FormulaResult) -> Markup {
    let axis = || text!("Share (%)", "Part (%)");
    let caption = text!(
        "α², at the likeliest way of failing in this mode.",
        "α², au point de défaillance le plus probable de ce mode."
    );
    let sobol = formula.chaos.as_ref().and_then(|chaos| chaos.total.as_ref());
    html! { div.pair {
        @for point in formula.design_points.iter().take(MOST_DESIGN_POINTS) {
            @let beta = point.beta;
            @let shares = point.variables.iter().filter(|at| at.importance > 0.0).map(|at| (Text::verbatim(&at.name), at.importance));
            (Chart::shares(axis(), shares.collect()).figure(lang, &text!("Importance factors at β {beta:.2}", "Facteurs d'importance à β {beta:.2}"), &caption))
        }
        @if let Some(total) = sobol {
            @let shares = formula.variables.iter().zip(total).map(|(variable, share)| (Text::verbatim(&variable.name), *share));
            (Chart::shares(axis(), shares.collect()).figure(lang, &text!("Total Sobol indices", "Indices de Sobol totaux"), &Text::default()))
        }
    } }
}
