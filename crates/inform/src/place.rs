//! Names a code address without a debug file, where it lies in a routine that we recognise.

use std::collections::BTreeSet;

use crate::code::{Instruction, Target};
use crate::debug::Place;
use crate::{Runtime, Survey};

impl Runtime {
    /// The routine that holds `address`, if it is one of those that `survey` recognised.
    pub fn place(&self, survey: &Survey, address: u32) -> Option<Place> {
        let &(name, start) = survey.routines.iter().rfind(|(_, start)| *start <= address)?;
        let last = self.last_instruction(self.code.entry(start)?.code);
        (address <= last).then(|| Place { routine: name.into(), source: None, origin: None })
    }

    /// The highest address that control can reach from `start`.
    fn last_instruction(&self, start: u32) -> u32 {
        let (mut reached, mut pending) = (BTreeSet::from([start]), vec![start]);
        while let Some(address) = pending.pop() {
            let targets = match self.code.instruction(address) {
                Some(Instruction::Go(target)) => [Some(target), None],
                Some(Instruction::Work { taken, next, .. }) => [taken, next],
                _ => continue,
            };
            for target in targets {
                if let Some(Target::Address(to)) = target
                    && reached.insert(to)
                {
                    pending.push(to);
                }
            }
        }
        reached.last().copied().unwrap_or(start)
    }
}
