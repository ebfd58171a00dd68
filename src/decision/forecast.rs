//! `[forecast]`: β year by year, and the dates between which it passes under its target.

use chrono::Months;

use super::futures::{Doubts, Futures, first_miss};
use super::paths::Paths;
use super::wording;
use crate::assessment::Context;
use crate::assessment::answers::{Answer, Forecast, Rate, Year};
use crate::assessment::outlook::{Levers, Outlook, Trend};
use crate::config::{Item, KeyError, Section};
use crate::series::Instant;
use crate::text::{self, Text, text};
use crate::units::{Dimension, YEAR};

const DEFAULT_HORIZON: f64 = 30.0;
const LONGEST_HORIZON: f64 = 200.0;
/// A faster rise of the sea is refused, in metres a year.
const FASTEST_RISE: f64 = 0.1;

pub(super) struct Request {
    /// In whole years.
    horizon: usize,
    /// In metres a year.
    sea_rise: f64,
    from: Option<Instant>,
    /// The reference period, in seconds.
    period: f64,
}

impl Request {
    /// A structure that is monitored starts from its last readings.
    pub fn read(table: Section<'_>, context: &Context) -> Result<Self, KeyError> {
        let horizon = |item: Item<'_>| match (item.positive(Dimension::TIME)? / YEAR).round() {
            years if (1.0..=LONGEST_HORIZON).contains(&years) => Ok(years),
            _ => Err(item.error(
                "this horizon is out of range",
                format!("write one from \"1 y\" to \"{LONGEST_HORIZON} y\""),
            )),
        };
        let rise = |item: Item<'_>| match item.quantity(Dimension::SPEED)? * YEAR {
            rise if (0.0..=FASTEST_RISE).contains(&rise) => Ok(rise),
            _ => Err(item.error(
                "this rise of the sea is out of range",
                "write one from \"0 mm/y\" to \"100 mm/y\"; a falling sea earns no credit",
            )),
        };
        Ok(Self {
            horizon: table.optional("horizon", horizon)?.unwrap_or(DEFAULT_HORIZON) as usize,
            sea_rise: table.optional("sea_level_rise", rise)?.unwrap_or(0.0),
            period: context.reference_period(),
            from: if context.is_monitored() {
                None
            } else {
                table.optional("from", Item::instant)?
            },
        })
    }

    pub fn start(&self, today: Instant) -> Instant {
        self.from.unwrap_or(today).start_of_day()
    }

    pub fn answer(
        &self,
        outlook: &dyn Outlook,
        levers: &Levers,
        today: Instant,
        doubts: &Doubts,
    ) -> Answer<Forecast> {
        let (trends, stated) = (outlook.trends(), outlook.stated_ageing());
        let sea_rise = if levers.sea.is_some() { self.sea_rise } else { 0.0 };
        let paths = Paths::new(outlook, &trends, sea_rise, self.horizon);
        let paths = paths.ok_or_else(wording::not_computed)?;
        let futures = Futures::new(&paths, doubts, outlook.model_error(), self.horizon);
        let futures = futures.ok_or_else(wording::not_computed)?;
        let shows = trends.iter().any(|own| own.shows);
        let has_trend = shows || stated.is_some() || sea_rise > 0.0;

        let start = self.start(today);
        let date = |year: usize| {
            let date = start.utc().checked_add_months(Months::new(12 * year as u32));
            date.map_or(start, Instant::from)
        };
        let bands = futures.bands().into_iter().enumerate();
        let years = Vec::from_iter(bands.map(|(year, [low, median, high])| {
            let own = if shows { median } else { futures.central()[year] };
            let range = [low, high].map(|end| own.beta + end.margin() - own.margin());
            let range = [range[0].min(own.beta), range[1].max(own.beta)];
            Year { from: date(year), beta: own.beta, range, target_beta: own.target_beta }
        }));
        let mut crossing = futures.crossings();
        // A trend that does not show may bring the earliest date forward, and no other.
        if !shows {
            crossing[1] = Some(first_miss(futures.central())).filter(|own| own.is_finite());
            crossing[2] = crossing[2].zip(crossing[1]).map(|(latest, median)| latest.max(median));
            crossing[2] = crossing[2].filter(|&own| has_trend || own == 0.0);
        }
        let has_record = !trends.is_empty();
        let is_foreseen = has_trend && (shows || !has_record || crossing[1].is_some());
        let has_target = years[0].target_beta.is_some();
        let crossing = crossing.map(|years| years.filter(|_| has_target));
        let rate = |Trend { name, label, rates, shows }| Rate { name, label, per_y: rates, shows };
        Ok(Forecast {
            reason: match has_target {
                true => self.reason(crossing, is_foreseen, has_record),
                false => Some(wording::no_target()),
            },
            crossing: crossing.map(|years| Some(start.plus(years? * YEAR).start_of_day())),
            assumptions: self.assumptions(levers, stated, has_record),
            trends: trends.into_iter().map(rate).collect(),
            has_trend,
            years,
        })
    }

    /// `crossing` is in years from the start.
    fn reason(
        &self,
        crossing: [Option<f64>; 3],
        has_trend: bool,
        has_record: bool,
    ) -> Option<Text> {
        let Text { en, fr } = text::years(self.horizon as f64);
        Some(match crossing {
            [_, Some(0.0), _] => {
                text!("The target is missed already.", "La cible n'est déjà plus atteinte.")
            }
            _ if !has_trend && !has_record => text!(
                "Nothing is stated to change with time, and no record is followed.",
                "Rien n'est déclaré comme évoluant avec le temps, et aucune mesure n'est suivie."
            ),
            [Some(_), ..] if !has_trend => text!(
                "No trend shows in the record. The earliest date is the first that it cannot rule out, and no prediction.",
                "Aucune tendance ne ressort des mesures. La date au plus tôt est la première qu'elles ne peuvent exclure, et non une prévision."
            ),
            [None, ..] if !has_trend => text!(
                "No trend shows in the record, and none that it leaves possible reaches the target within {en}.",
                "Aucune tendance ne ressort des mesures, et aucune de celles qui restent possibles ne mène à la cible d'ici {fr}."
            ),
            [.., Some(_)] if has_record => return None,
            [.., Some(_)] => text!(
                "The stated laws and rates are taken as right.",
                "Les lois et les vitesses déclarées sont tenues pour justes."
            ),
            [Some(_), ..] => text!(
                "The range runs on past the horizon of {en}.",
                "La fourchette s'étend au-delà de l'horizon de {fr}."
            ),
            [None, ..] => text!(
                "β stays above its target throughout the horizon of {en}.",
                "β reste au-dessus de sa cible sur tout l'horizon de {fr}."
            ),
        })
    }

    fn assumptions(&self, levers: &Levers, stated: Option<Text>, has_record: bool) -> Vec<Text> {
        let rise = text::short(1e3 * self.sea_rise);
        let sea = (self.sea_rise > 0.0).then(|| match levers.sea.clone() {
            Some(level) => level + text!(" rises by {rise} mm a year.", " monte de {rise} mm par an."),
            None => text!(
                "The rise of the sea has no effect: these loads do not depend on its mean level.",
                "L'élévation de la mer est sans effet : ces charges ne dépendent pas de son niveau moyen."
            ),
        });
        let trends = has_record.then(|| text!(
            "The trends of the record go on in a straight line. A step is not a trend, and an improvement earns nothing.",
            "Les tendances des mesures se prolongent en ligne droite. Un saut n'est pas une tendance, et une amélioration n'est pas prise en compte."
        ));
        let period = (self.period > 1.5 * YEAR).then(|| text!(
            "Each β is that of an assessment made in that year, over the whole reference period, with the trends and the sea as they stand at its start.",
            "Chaque β est celui d'une évaluation faite cette année-là, sur toute la période de référence, les tendances et la mer étant prises à son début."
        ));
        let always = text!(
            "No sudden damage, new load or repair is foreseen. Each year is conditioned on the structure having stood until then; the low end takes no credit for that.",
            "Aucun désordre soudain, charge nouvelle ou réparation n'est prévu. Chaque année suppose que l'ouvrage a tenu jusque-là ; la borne basse n'en tire aucun bénéfice."
        );
        [trends, stated, sea, period, Some(always)].into_iter().flatten().collect()
    }
}
