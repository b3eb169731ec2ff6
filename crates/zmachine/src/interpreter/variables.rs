//! Reading and writing variables (§6.2 to §6.3).

use super::Cpu;
use crate::FaultKind;
use crate::stack::MAX_STACK_WORDS;

impl Cpu<'_> {
    #[inline(always)]
    pub(crate) fn push(&mut self, value: u16) -> Result<(), FaultKind> {
        if self.sp >= MAX_STACK_WORDS {
            return Err(FaultKind::StackOverflow);
        }
        self.machine.stack[self.sp] = value.into();
        self.sp += 1;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Result<u16, FaultKind> {
        if self.sp <= self.floor {
            return Err(FaultKind::StackUnderflow);
        }
        self.sp -= 1;
        Ok(self.machine.stack[self.sp] as u16)
    }

    #[inline(always)]
    fn local(&mut self, variable: u8) -> Result<&mut u32, FaultKind> {
        let at = self.fp + u32::from(variable) - 1;
        if at < self.floor { Ok(&mut self.machine.stack[at]) } else { Err(FaultKind::NoSuchVariable(variable.into())) }
    }

    #[inline(always)]
    pub(crate) fn read(&mut self, variable: u8) -> Result<u16, FaultKind> {
        match variable {
            0 => self.pop(),
            1..16 => Ok(*self.local(variable)? as u16),
            _ => Ok(self.machine.memory.read_u16(self.story.global_address(variable))?),
        }
    }

    #[inline(always)]
    pub(crate) fn write(&mut self, variable: u8, value: u16) -> Result<(), FaultKind> {
        match variable {
            0 => self.push(value),
            1..16 => self.local(variable).map(|local| *local = value.into()),
            _ => Ok(self.machine.memory.write_u16(self.story.global_address(variable), value)?),
        }
    }

    /// Changes a variable that an operand names, and gives its new value. The stack's top stays in place (§6.3.4).
    #[inline(always)]
    pub(super) fn update(&mut self, variable: u16, change: impl FnOnce(u16) -> u16) -> Result<u16, FaultKind> {
        let slot = match variable {
            0 if self.sp <= self.floor => return Err(FaultKind::StackUnderflow),
            0 => &mut self.machine.stack[self.sp - 1],
            1..16 => self.local(variable as u8)?,
            16..256 => {
                let address = self.story.global_address(variable as u8);
                let old = self.machine.memory.read_u16(address)?;
                let new = change(old);
                if new != old {
                    self.machine.memory.write_u16(address, new)?;
                }
                return Ok(new);
            }
            _ => return Err(FaultKind::NoSuchVariable(variable)),
        };
        *slot = change(*slot as u16).into();
        Ok(*slot as u16)
    }
}
