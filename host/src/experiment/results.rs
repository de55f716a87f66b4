//! A folder's runs, grouped by instance and method.

use super::{
    Folder, reference::Reference, run::Run, settings::Settings, statistics::Sample, tables,
};
use crate::Amount;

pub struct Results<'a> {
    pub(super) settings: &'a Settings,
    pub(super) cases: Vec<Case<'a>>,
    /// The gap, in percent, that counts as reaching the target.
    pub(super) target_gap: f64,
}

/// One instance.
pub struct Case<'a> {
    pub name: &'a str,
    pub reference: Reference,
    pub series: Vec<Series<'a>>,
}

/// One method's runs on one instance, by seed. There is at least one.
pub struct Series<'a> {
    pub method: &'a str,
    /// The method's place in the settings, which picks its colour.
    pub place: usize,
    pub runs: Vec<&'a Run>,
}

impl<'a> Results<'a> {
    pub fn of(folder: &'a Folder, target_gap: f64) -> Self {
        let settings = &folder.settings;
        let case = |(index, name): (usize, &'a str)| {
            let series = settings.methods.iter().enumerate().map(|(place, method)| {
                let runs = folder.runs.range((index, place, 0)..=(index, place, u64::MAX));
                Series { method: &method.name, place, runs: runs.map(|(_, run)| run).collect() }
            });
            let series: Vec<Series> = series.filter(|series| !series.runs.is_empty()).collect();
            let runs: Vec<&Run> = series.iter().flat_map(|series| series.runs.clone()).collect();
            Case { name, reference: Reference::choose(&folder.known(name), &runs), series }
        };
        let names = settings.instances.iter().map(|instance| instance.name.as_str());
        let cases = names.enumerate().map(case).filter(|case| !case.series.is_empty()).collect();
        Self { settings, cases, target_gap }
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.cases
            .iter()
            .flat_map(|case| &case.series)
            .flat_map(|series| series.runs.iter().copied())
    }

    pub fn has_valid_run(&self) -> bool {
        self.runs().any(|run| run.cost.is_some())
    }

    /// Table IV and the sources of its reference costs, for a terminal.
    pub fn to_text(&self) -> String {
        let sources: String =
            tables::sources(self).iter().map(|line| format!("{line}\n")).collect();
        format!("{}\n{sources}", tables::costs(self).to_text())
    }
}

impl Series<'_> {
    pub fn best(&self) -> Option<Amount> {
        self.runs.iter().filter_map(|run| run.cost).min()
    }

    /// The costs of the valid runs.
    pub fn costs(&self) -> Option<Sample> {
        Sample::of(self.runs.iter().filter_map(|run| run.cost).map(Amount::to_f64))
    }

    /// When each run that reached the target did so, soonest first.
    pub fn seconds_to(&self, target: Amount) -> Vec<f64> {
        let mut times: Vec<f64> = self.runs.iter().filter_map(|r| r.seconds_to(target)).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// This cost less the other's, in thousandths, for each seed with which both are valid.
    pub fn differences(&self, other: &Self) -> Vec<i128> {
        let difference = |run: &&Run| {
            let twin = other.runs.binary_search_by_key(&run.seed, |twin| twin.seed).ok()?;
            Some(i128::from(run.cost?.0) - i128::from(other.runs[twin].cost?.0))
        };
        self.runs.iter().filter_map(difference).collect()
    }
}
