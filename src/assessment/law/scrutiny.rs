//! The findings on a fitted law that its record or a physical bound contradicts.

use crate::assessment::fits::FittedLaw;
use crate::assessment::{Context, Finding, Severity, codes};
use crate::config::Item;
use crate::config::implausible::Implausible;
use crate::statistics::goodness::Misfit;
use crate::sync::locked;
use crate::text::{Text, significant, text};

/// A law that may be unsafe is questioned, which withholds a pass. One that may be too severe loses
/// its power to fail the structure.
pub(super) fn report(misfit: Misfit, fitted: &mut FittedLaw, context: &Context) {
    let name = fitted.channel.clone();
    let seen = match misfit {
        Misfit::Outlier(value) => {
            let value = fitted.unit.write(value);
            text!(
                "{name} has read {value}, which the law fitted to it all but rules out. Check that reading, or choose a family with a longer tail.",
                "« {name} » a atteint {value}, ce que la loi ajustée exclut presque. Vérifier cette mesure, ou choisir une famille à queue plus longue."
            )
        }
        Misfit::HeavierTail => text!(
            "The record of {name} has a heavier tail than this family, so Pf may be far too low. Fit \"pareto\" to peaks, or \"gev\" to annual maxima.",
            "Les mesures de « {name} » ont une queue plus lourde que cette famille : Pf peut être très sous-estimée. Ajuster « pareto » sur des pics, ou « gev » sur des maxima annuels."
        ),
        Misfit::LighterTail => text!(
            "The record of {name} has a shorter tail than the law fitted to it, so Pf may be far too high. Fit \"pareto\" to peaks or \"gev\" to annual maxima, or give a law from a study of the site.",
            "Les mesures de « {name} » ont une queue plus courte que la loi ajustée : Pf peut être très surestimée. Ajuster « pareto » sur des pics ou « gev » sur des maxima annuels, ou donner une loi issue d'une étude du site."
        ),
        Misfit::Ceiling => text!(
            "The extremes of {name} crowd under a ceiling, as with a regulated level, breaking waves or a saturated sensor. They say nothing of an event that overcomes it, such as a flood too large for the spillway: give the law from a study of those.",
            "Les extrêmes de « {name} » se tassent sous un plafond, comme pour une cote régulée, une houle déferlante ou un capteur saturé. Ils ne disent rien d'un événement qui le franchirait, telle une crue dépassant l'évacuateur : donner la loi issue d'une étude de ces événements."
        ),
        Misfit::Distance(found, most) => {
            let found = significant(found, 3);
            text!(
                "The law does not follow the record of {name}: Anderson and Darling's statistic is {found}, where chance seldom gives over {most}. Try another family, or for peaks another `threshold`.",
                "La loi ne suit pas les mesures de « {name} » : la statistique d'Anderson-Darling vaut {found}, quand le hasard dépasse rarement {most}. Essayer une autre famille ou, pour des pics, un autre seuil (`threshold`)."
            )
        }
    };
    fitted.fits_record = false;
    if matches!(misfit, Misfit::LighterTail | Misfit::Ceiling | Misfit::Distance(..)) {
        fitted.distrust_tail();
    }
    if misfit == Misfit::LighterTail {
        let finding = Finding::new(codes::FIT_TOO_SEVERE, Severity::Warning, seen);
        context.note(finding.channel(&name).key(&fitted.key));
    } else {
        context.question([Implausible::derived(&fitted.key, seen)]);
    }
}

/// Tests the law of extremes that was read from `item`, if it is fitted, against a level that the
/// quantity can hardly pass. `what` names that level.
pub(crate) fn test_bound(item: Item<'_>, bound: f64, what: Text, context: &Context) {
    let mut fits = locked(&context.fits);
    let Some(rank) = fits.rank(&item.full_key()) else { return };
    let fitted = &mut fits.laws[rank];
    let Some(tail) = fitted.tail else { return };
    let is_within = tail.highest_seen.max(tail.level) <= bound;
    fitted.within_bound = Some(is_within && fitted.within_bound != Some(false));
    let [limit, seen, level] = [bound, tail.highest_seen, tail.level].map(|x| fitted.unit.write(x));
    let (name, years, Text { en, fr }) = (fitted.channel.clone(), tail.years, what);
    if tail.highest_seen > bound {
        let remark = text!(
            "{name} has read {seen}, above {en} ({limit}). Are both for the same place, datum and unit?",
            "« {name} » a atteint {seen}, plus que {fr} ({limit}). S'agit-il du même lieu, du même repère et de la même unité ?"
        );
        context.question([Implausible::derived(&fitted.key, remark)]);
    } else if !is_within {
        let message = text!(
            "The law fitted to {name} puts its {years:.0}-year level at {level}, above {en} ({limit}), where the highest seen is {seen}. The fit knows nothing of that bound, so Pf may be far too high. Give a law from a study of the site.",
            "La loi ajustée sur « {name} » place son niveau de retour à {years:.0} ans à {level}, plus que {fr} ({limit}), pour un maximum observé de {seen}. L'ajustement ignore cette borne : Pf peut être très surestimée. Donner une loi issue d'une étude du site."
        );
        let finding = Finding::new(codes::FIT_BEYOND_BOUND, Severity::Warning, message);
        context.note(finding.channel(&name).key(&fitted.key));
        fitted.distrust_tail();
    }
}
