//! Puts the guard of a closed world on a run, to hear what it reaches.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::source::{SourceIndex, world};
use crate::runtime::{Environment, Reach, Settings};
use crate::syntax::ast::{Name, Program};
use crate::syntax::decode::to_text;
use crate::{Options, stack};

#[derive(Clone, Debug, Default)]
pub struct Lesson(Arc<Mutex<BTreeSet<(Reach, String)>>>);

impl Lesson {
    /// What the run has reached that the source does not spell out, and the settings did not list.
    pub fn reached(&self) -> BTreeSet<(Reach, String)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn attend(
        &self,
        program: &Program,
        options: &Options,
        settings: &mut Settings,
        environment: &mut Environment,
    ) {
        let lasting = |name: Name| &*name.bytes().to_vec().leak();
        *settings = stack::deep(|| {
            let source = SourceIndex::new(program, options);
            let rows = world::rows(world::closed_names(&source)).into_iter();
            let declarations =
                source.functions.iter().chain(&source.records).chain(&source.foreign);
            let listed =
                world::listed(&source).into_iter().filter(|(reach, _)| *reach == Reach::Goto);
            Settings {
                is_closed: true,
                closed: Vec::from_iter(rows.map(|(reach, row)| (reach, &*row.leak()))).leak(),
                open_labels: Vec::from_iter(listed.map(|(_, label)| lasting(label))).leak(),
                prototypes: Vec::from_iter(
                    declarations.map(|it| lasting(world::guarded_text(&it.prototype))),
                )
                .leak(),
                ..*settings
            }
        });
        let lesson = self.clone();
        environment.learner = Some(Box::new(move |reach, name| {
            lesson.0.lock().unwrap_or_else(PoisonError::into_inner).insert((reach, to_text(name)));
        }));
    }
}
