//! The opcodes that work on the machine as a whole: its memory map, its settings and its saved states.

use throck_glk::{StreamId, Text};
use throck_memory::chunk::ChunkError;

use super::{Run, Step};
use crate::accel::Veneer;
use crate::decode::{Function, Instruction, MAX_OPERANDS, Opcode, Operand};
use crate::machine::IoSystem;
use crate::search::search;
use crate::stack::Stub;
use crate::{FaultKind, Machine};

/// What a save opcode stores when its state has just been restored.
pub(crate) const RESTORED: u32 = u32::MAX;
const GLULX_VERSION: u32 = 0x0003_0103;

impl Run<'_> {
    #[inline(never)]
    pub(super) fn execute_system(&mut self, instruction: &Instruction, loads: &[u32; MAX_OPERANDS]) -> Step {
        use Opcode::*;
        let [a, b, ..] = *loads;
        let last = instruction.used_operands().last().copied().unwrap_or(Operand::Constant(0));
        let stub = Stub::storing(last, instruction.next);
        let machine = &mut *self.machine;
        match instruction.opcode {
            Quit => Err(self.quit()),
            Debugtrap => Err(FaultKind::DebugTrap(a).into()),
            Getiosys => {
                let (system, rock) = (machine.settings.io_system as u32, machine.settings.io_rock);
                self.store(instruction.operands[0], system)?;
                self.store(last, rock)
            }
            Accelfunc => {
                Function::decode(machine.memory.bytes(), b)?;
                machine.settings.acceleration.request(a, b);
                machine.acceleration_changed();
                Ok(())
            }
            Accelparam => {
                if let Some(parameter) = machine.settings.acceleration.parameters.0.get_mut(a as usize) {
                    *parameter = b;
                    machine.acceleration_changed();
                }
                Ok(())
            }
            Restart => {
                machine.reset();
                self.burn(self.machine.memory.len() / 256);
                self.start()
            }
            Save | Restore if machine.settings.io_system != IoSystem::Glk => Err(FaultKind::NeedsGlk.into()),
            Save => {
                machine.stack.push_stub(stub)?;
                let saved = StreamId::new(a).is_some_and(|stream| self.save_to(stream));
                self.deliver((!saved).into())
            }
            Restore => match StreamId::new(a).is_some_and(|stream| self.restore_from(stream)) {
                true => self.deliver(RESTORED),
                false => self.store(last, 1),
            },
            Saveundo => {
                machine.stack.push_stub(stub)?;
                machine.save_undo();
                self.burn(self.machine.state_words() / 16);
                self.deliver(self.machine.history.is_empty().into())
            }
            Restoreundo if !machine.history.can_restore(&machine.memory) => self.store(last, 1),
            Restoreundo => {
                machine.restore_undo();
                self.burn(1 + self.machine.state_words() / 16);
                self.deliver(RESTORED)
            }
            opcode => match self.evaluate_system(opcode, loads)? {
                result if opcode.shape().stores != 0 => self.store(last, result),
                _ => Ok(()),
            },
        }
    }

    /// Runs an opcode that needs neither the stack nor the program counter, and has at most one result.
    /// If it fails, it has changed nothing.
    #[inline]
    pub(crate) fn evaluate_system(&mut self, opcode: Opcode, loads: &[u32]) -> Result<u32, FaultKind> {
        use Opcode::*;
        let [a, b, c] = [0, 1, 2].map(|index| loads.get(index).copied().unwrap_or(0));
        let Machine { memory, settings, heap, history, options, story, .. } = &mut *self.machine;
        match opcode {
            Gestalt => return Ok(gestalt(a, b, heap.start())),
            Getmemsize => return Ok(memory.len()),
            Getstringtbl => return Ok(settings.string_table),
            Hasundo => return Ok((!history.can_restore(memory)).into()),
            Random => return Ok(settings.random.within(a)),
            Linearsearch | Binarysearch | Linkedsearch => {
                let (result, steps) = search(memory, opcode, loads)?;
                self.burn(steps / 8);
                return Ok(result);
            }
            Verify => {
                let sound = story.checksum_matches();
                self.burn(self.machine.memory.len() / 256);
                return Ok((!sound).into());
            }
            Malloc if a as i32 <= 0 => return Err(FaultKind::BadBlockSize(a as i32)),
            Malloc => return Ok(heap.malloc(memory, a, options.max_memory).unwrap_or(0)),
            Mfree => {
                let before = memory.len();
                heap.mfree(memory, a).map_err(|_: ChunkError| FaultKind::NotAllocated(a))?;
                self.burn((before - self.machine.memory.len()) / 64);
            }
            Setmemsize if a == memory.len() => {}
            Setmemsize if heap.is_active() => return Err(FaultKind::HeapActive),
            Setmemsize if a < story.end_mem || !a.is_multiple_of(256) => return Err(FaultKind::BadMemorySize(a)),
            Setmemsize if a > options.max_memory || !memory.try_reserve(a) => return Ok(1),
            Setmemsize => {
                let change = memory.len().abs_diff(a);
                memory.resize(a);
                self.burn(change / 64);
            }
            Mzero => {
                memory.slice_mut(b, a)?.fill(0);
                self.burn(a / 64);
            }
            Mcopy => {
                memory.copy_within(b, c, a)?;
                self.burn(a / 64);
            }
            Setrandom => settings.random.seed(a),
            Protect => settings.protected = (a, b),
            Setstringtbl => settings.string_table = a,
            Discardundo => drop(history.discard(memory)),
            Setiosys => {
                (settings.io_system, settings.io_rock) = match a {
                    1 => (IoSystem::Filter, b),
                    2 => (IoSystem::Glk, b),
                    _ => (IoSystem::Null, if a == 0 { b } else { 0 }),
                };
            }
            _ => unreachable!("@{} is not a system opcode", opcode.name()),
        }
        Ok(0)
    }

    fn save_to(&mut self, stream: StreamId) -> bool {
        let file = self.machine.to_quetzal();
        self.burn(self.machine.memory.len() / 64);
        self.glk.put_stream(stream, Text::Latin1(&file));
        self.glk.stream_commit(stream)
    }

    /// Reads no further than the save's own end, since a stream may hold more.
    fn restore_from(&mut self, stream: StreamId) -> bool {
        const PIECE: usize = 1 << 16;
        let mut file = vec![0; 8];
        let mut len = self.glk.get_bytes(stream, &mut file, false);
        let claimed = u32::from_be_bytes([file[4], file[5], file[6], file[7]]) as usize;
        let wanted = if file.starts_with(b"FORM") { claimed.saturating_add(8) } else { len };
        while len == file.len() && len < wanted && file.try_reserve(PIECE).is_ok() {
            file.resize(wanted.min(len + PIECE), 0);
            len += self.glk.get_bytes(stream, &mut file[len..], false);
        }
        self.burn(self.machine.memory.len() / 64);
        let restored = self.machine.load_quetzal(&file[..len]);
        restored.inspect_err(|error| self.glk.report_refused_save(stream, error)).is_ok()
    }
}

fn gestalt(selector: u32, value: u32, heap_start: u32) -> u32 {
    let version_part = |text: &str| text.parse::<u32>().unwrap_or(0);
    match selector {
        0 => GLULX_VERSION,
        1 => {
            version_part(env!("CARGO_PKG_VERSION_MAJOR")) << 16
                | version_part(env!("CARGO_PKG_VERSION_MINOR")) << 8
                | version_part(env!("CARGO_PKG_VERSION_PATCH"))
        }
        4 => (value <= IoSystem::Glk as u32).into(),
        8 => heap_start,
        10 => Veneer::numbered(value).is_some().into(),
        // ResizeMem, Undo; Unicode, MemCopy, MAlloc; Acceleration; Float, ExtUndo, Double.
        2 | 3 | 5..=7 | 9 | 11..=13 => 1,
        _ => 0,
    }
}
