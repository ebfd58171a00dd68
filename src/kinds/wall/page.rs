//! A wall's part of the report: its section, its pressures, moments and displacements, and its Pf.

use maud::{Markup, html};

use super::model::{BACK, FRONT, Wall};
use super::result::{LimitStates, Station, WallResult};
use super::{codes, wording};
use crate::assessment::{Detail, Finding, Scope};
use crate::render::chart::{Axis, Chart, Ink, Shape, Stroke, pen};
use crate::render::parts::{Cell, section, table};
use crate::render::plot;
use crate::text::{Lang, Text, heading, listed, text};

/// The height of a drawing against the levels, in pixels.
const HEIGHT: usize = 300;
/// The table lists so many stages, the last ones.
const MOST_STAGES: usize = 30;

/// What is drawn of each station.
type Figure = fn(&Station) -> f64;

impl Detail for WallResult {
    fn scope(&self) -> Option<Scope> {
        let anchor = (!self.wall.anchors.is_empty())
            .then(|| text!("an anchor yields, ", "un tirant plastifie, "));
        let mut assumed = vec![text!(
            "The soil, the steel and the loads are those of the file.",
            "Le sol, l'acier et les charges sont ceux du fichier."
        )];
        assumed.push(match (self.wall.zones.is_empty(), self.surveys.is_empty()) {
            (true, _) => text!("The steel does not corrode.", "L'acier ne se corrode pas."),
            (false, true) => text!(
                "The corrosion is assumed, not measured.",
                "La corrosion est supposée, non mesurée."
            ),
            (false, false) => text!(
                "Corrosion goes on at the rate that the surveys show.",
                "La corrosion se poursuit à la vitesse des relevés."
            ),
        });
        assumed.extend(self.monitoring.as_ref().map(|_| {
            text!(
                "The monitoring has been tried on simulated walls only.",
                "L'auscultation n'a été éprouvée que sur des rideaux simulés."
            )
        }));
        Some(Scope {
            failure: anchor.unwrap_or_default()
                + text!(
                    "the steel yields in bending, or the soil in front gives way",
                    "l'acier plastifie en flexion, ou la butée cède"
                ),
            not_assessed: text!(
                "the anchor plates, the waling, corroded rods, deep slips, piping, axial load, buckling, and the length of the quay",
                "les plaques d'ancrage, la lierne, la corrosion des tirants, le grand glissement, le renard, l'effort normal, le flambement et la longueur du quai"
            ),
            assumed,
        })
    }

    fn to_inspect(&self, finding: &Finding) -> Option<Text> {
        Some(match (finding.code, &finding.channel) {
            (codes::ANCHOR_LOST, Some(name)) => text!(
                "The anchor of gauge {name}, its head and the waling.",
                "Le tirant du capteur « {name} », sa tête et la lierne."
            ),
            (codes::ANCHOR_LOST, None) => text!(
                "The anchors, their heads and the waling.",
                "Les tirants, leurs têtes et la lierne."
            ),
            (codes::SCOUR_OR_OVERLOAD, _) => text!(
                "The bed in front of the wall, and what is stored behind it.",
                "Le fond devant le rideau, et ce qui est stocké derrière."
            ),
            (codes::SOIL_SOFTENED, _) => text!(
                "The fill, for voids, and the bed.",
                "Le remblai, à la recherche de vides, et le fond."
            ),
            (codes::DRAINAGE_LOSS, _) => text!("The drains.", "Les drains."),
            (codes::THIN_STEEL | codes::FAST_CORROSION, _) => {
                text!("The thinnest piles.", "Les palplanches les plus amincies.")
            }
            _ => return None,
        })
    }

    fn sections(&self, lang: Lang, _: &[Finding]) -> Markup {
        let (rank, stations) =
            self.profile.as_ref().map_or((self.stages.len() - 1, &[][..]), |own| (own.0, &own.1));
        let number = rank + 1;
        let curve = |title: Text, unit: &str, of: Figure, caption: Text| {
            against_level(Text::verbatim(unit))
                .line(
                    Text::default(),
                    (Ink::Blue, Stroke::Solid),
                    stations.iter().map(|own| (of(own), own.level)),
                )
                .figure(lang, &title, &caption)
        };
        html! {
            (section(lang, &text!("The wall in stage {number}, with every law at its mean", "Le rideau à la phase {number}, chaque loi à sa moyenne"), &html! {
                div.pair { (drawing(lang, &self.wall, rank)) @if !stations.is_empty() { (pressures(lang, stations)) } }
                @if !stations.is_empty() { div.pair {
                    (curve(text!("Bending moment", "Moment fléchissant"), "kN·m/m", |own| own.moment / 1e3, text!("Positive where the face toward the water is in tension.", "Positif quand la face côté mer est tendue.")))
                    (curve(text!("Displacement", "Déplacement"), "mm", |own| 1e3 * own.displacement, text!("Positive toward the water, since before the first stage.", "Positif vers la mer, depuis avant la première phase.")))
                } }
                (self.stage_table(lang))
            }))
            @if let Some(content) = self.probabilities(lang) { (section(lang, &text!("Probability of failure", "Probabilité de défaillance"), &content)) }
            @if let Some(own) = &self.monitoring {
                (section(lang, &text!("The records", "Les mesures"), &html! { @for own in own.plots.iter() { (plot(lang, own, None)) } }))
            }
        }
    }
}

fn against_level(quantity: Text) -> Chart {
    Chart::new(Axis::linear(quantity), Axis::linear(text!("Level (m)", "Cote (m)"))).height(HEIGHT)
}

/// The water is on the right.
fn drawing(lang: Lang, wall: &Wall, stage: usize) -> Markup {
    let (sides, toe) = (&wall.stages[stage].sides, wall.toe());
    let (width, base) = (0.5 * (wall.top - toe), toe - 0.08 * (wall.top - toe));
    let edges = [-width, width];
    let mut chart = Chart::new(
        Axis::blank().from(-width).to(width),
        Axis::linear(text!("Level (m)", "Cote (m)")).from(base),
    )
    .height(HEIGHT);
    for (rank, layer) in wall.layers.iter().enumerate() {
        let extent = |side: usize| {
            let mut layers = wall.layers_on(side).skip_while(|own| own.0 <= rank);
            let (top, bottom) = (
                layer.top.min(sides[side].ground),
                layers.next().map_or(base, |own| own.1.top).max(base),
            );
            (layer.sides[side] && top > bottom).then_some([(edges[side], bottom), (0.0, top)])
        };
        let (number, ink) = (rank + 1, [Ink::Orange, Ink::Grey, Ink::Green, Ink::Purple][rank % 4]);
        chart = chart.boxes(
            text!("Layer {number}", "Couche {number}"),
            ink,
            [BACK, FRONT].into_iter().filter_map(extent),
        );
    }
    let waters =
        [BACK, FRONT].map(|side| [(edges[side], sides[side].water), (0.0, sides[side].water)]);
    let placed = wall.anchors.iter().filter(|own| own.first_stage <= stage);
    let anchors = placed.map(|own| {
        [(0.0, own.level), (-0.85 * width, own.level - 0.85 * width * own.inclination.tan())]
    });
    let zones = wall
        .zones
        .iter()
        .map(|own| [(0.0, own.bottom.max(toe)), (0.05 * width, own.top.min(wall.top))]);
    let loaded = [BACK, FRONT].into_iter().filter(|&side| sides[side].surcharge > 0.0);
    let arrows = loaded.flat_map(|side| {
        [0.2, 0.5, 0.8].map(|share| (share * edges[side], sides[side].ground + 0.05 * width))
    });
    let lines = wall.stages[stage].line_loads.iter().map(|own| (0.0, own[0]));
    chart
        .boxes(text!("Corrosion", "Corrosion"), Ink::Red, zones)
        .segments(
            text!("Water", "Eau"),
            (Ink::Blue, Stroke::Dashed),
            waters.into_iter().filter(|own| own[0].1 > base),
        )
        .segments(
            text!("Wall", "Rideau"),
            (Ink::Black, Stroke::Solid),
            [[(0.0, toe), (0.0, wall.top)]],
        )
        .segments(text!("Anchor", "Tirant"), (Ink::Black, Stroke::DashDot), anchors)
        .marks(text!("Surcharge", "Surcharge"), Ink::Black, Shape::ArrowDown, arrows)
        .marks(text!("Line load", "Charge linéique"), Ink::Purple, Shape::Diamond, lines)
        .figure(
            lang,
            &text!("Section", "Coupe"),
            &text!(
                "The land is on the left. Widths are not to scale.",
                "La terre est à gauche. Les largeurs ne sont pas à l'échelle."
            ),
        )
}

fn pressures(lang: Lang, stations: &[Station]) -> Markup {
    let curves: [(Text, Figure); 5] = [
        (text!("Soil behind", "Sol côté terre"), |own| own.sides[BACK].pressure),
        (text!("Soil in front", "Sol côté mer"), |own| -own.sides[FRONT].pressure),
        (text!("Water, net", "Eau, résultante"), |own| {
            own.sides[BACK].water - own.sides[FRONT].water
        }),
        (text!("Active limit behind", "Poussée limite côté terre"), |own| {
            own.sides[BACK].limits[0]
        }),
        (text!("Passive limit in front", "Butée limite côté mer"), |own| {
            -own.sides[FRONT].limits[1]
        }),
    ];
    let draw = |chart: Chart, (rank, (label, of)): (usize, (Text, Figure))| {
        chart.line(label, pen(rank), stations.iter().map(|own| (of(own) / 1e3, own.level)))
    };
    let caption = text!(
        "Positive toward the water. The soil's are effective.",
        "Positives vers la mer. Celles du sol sont effectives."
    );
    curves.into_iter().enumerate().fold(against_level(Text::verbatim("kPa")), draw).figure(
        lang,
        &text!("Pressures", "Pressions"),
        &caption,
    )
}

impl WallResult {
    fn stage_table(&self, lang: Lang) -> Markup {
        let rows = (1..).zip(&self.stages).skip(self.stages.len().saturating_sub(MOST_STAGES)).map(
            |(number, own): (usize, _)| {
                let forces = match (&own.anchor_forces_kn_m, own.collapsed) {
                    (Some(all), _) => {
                        listed(all.iter().map(|force| Text::figure(format!("{force:.1}"))))
                    }
                    (None, Some(_)) => text!("collapsed", "ruine"),
                    (None, None) => text!("not solved", "sans solution"),
                };
                vec![
                    Cell::name(&number.to_string()),
                    Cell::Words(forces),
                    Cell::fixed(own.max_moment_knm_m, 1),
                    Cell::fixed(own.max_displacement_mm, 1),
                ]
            },
        );
        let titles = [
            text!("Stage", "Phase"),
            text!("Anchors (kN/m)", "Tirants (kN/m)"),
            text!("Largest moment (kN·m/m)", "Moment maximal (kN·m/m)"),
            text!("Largest displacement (mm)", "Déplacement maximal (mm)"),
        ];
        table(lang, &titles, rows)
    }

    fn probabilities(&self, lang: Lang) -> Option<Markup> {
        let found = self.reliability.as_ref()?;
        let (prior, updated) = (found.prior.map(LimitStates::each), found.updated?.each());
        let states = wording::limit_states()
            .into_iter()
            .enumerate()
            .skip(usize::from(self.wall.anchors.is_empty()));
        let states = states.map(|(rank, label)| {
            vec![
                Cell::Words(label),
                Cell::fixed(prior.map(|own| own[rank].beta), 2),
                Cell::fixed(updated[rank].beta, 2),
                Cell::pf(updated[rank].pf),
            ]
        });
        let titles = [
            text!("Limit state", "État limite"),
            text!("Prior β", "β a priori"),
            text!("Updated β", "β actualisé"),
            text!("Updated Pf", "Pf actualisée"),
        ];
        let mut variables = Vec::from_iter(&self.variables);
        variables.sort_by(|a, b| b.importance.total_cmp(&a.importance));
        let rows = variables.into_iter().map(|own| {
            let label = Text {
                en: heading(&own.label.en, &own.unit),
                fr: heading(&own.label.fr, &own.unit.replace("/y", "/an")),
            };
            let figures = [[own.mean, own.sd], [own.updated_mean, own.updated_sd]].map(|own| {
                let [mean, sd] = own.map(|own| crate::text::significant(own, 3));
                Cell::Words(Text::figure(format!("{mean} ±\u{a0}{sd}")))
            });
            [Cell::Words(label)]
                .into_iter()
                .chain(figures)
                .chain([Cell::fixed(100.0 * own.importance, 0)])
                .collect()
        });
        let headings = [
            text!("Variable", "Variable"),
            text!("Stated", "Déclarée"),
            text!("After", "Après"),
            text!("Share (%)", "Part (%)"),
        ];
        let key = text!(
            "Mean ± standard deviation, as stated and after the evidence; for a yearly extreme, in the worst year of the period. The share is that in the failures.",
            "Moyenne ± écart-type, déclarés et après les observations ; pour un extrême annuel, dans la pire année de la période. La part est celle dans les défaillances."
        );
        Some(html! {
            (table(lang, &titles, states))
            @if !self.variables.is_empty() { (table(lang, &headings, rows)) p.aside { (lang.say(&key)) } }
        })
    }
}
