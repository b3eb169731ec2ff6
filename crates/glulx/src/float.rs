//! Single- and double-precision arithmetic on the words that encode it (Glulx 2.12 to 2.15).

use crate::decode::{MAX_OPERANDS, Opcode};

/// The results of a floating-point opcode in the order of its stores, or 1 or 0 for whether it
/// branches. `None` for any other opcode.
pub(crate) fn evaluate(opcode: Opcode, loads: &[u32; MAX_OPERANDS]) -> Option<[u32; 2]> {
    use Opcode::*;
    let [a, b, c] = [0, 1, 2].map(|index| f32::from_bits(loads[index]));
    let [x, y, z] = [0, 2, 4].map(|index| f64::from_bits(u64::from(loads[index]) << 32 | u64::from(loads[index + 1])));
    let word = |value: u32| [value, 0];
    let test = |holds: bool| word(holds.into());
    let single = |value: f32| word(value.to_bits());
    let double = |value: f64| [value.to_bits() as u32, (value.to_bits() >> 32) as u32];
    Some(match opcode {
        Numtof => single(loads[0] as i32 as f32),
        Ftonumz => word(integer(a.into(), a.is_sign_negative())),
        Ftonumn => word(integer(a.round().into(), a.is_sign_negative())),
        Ceil => single(a.ceil()),
        Floor => single(a.floor()),
        Fadd => single(a + b),
        Fsub => single(a - b),
        Fmul => single(a * b),
        Fdiv => single(a / b),
        Fmod => {
            let quotient = (a - a % b) / b;
            // A zero quotient has lost its sign in the subtraction.
            [(a % b).to_bits(), if quotient == 0.0 { (loads[0] ^ loads[1]) & SIGN } else { quotient.to_bits() }]
        }
        Sqrt => single(a.sqrt()),
        Exp => single(a.exp()),
        Log => single(a.ln()),
        // Some C libraries treat a signalling NaN differently in these two cases.
        Pow => single(if a == 1.0 || b == 0.0 { 1.0 } else { a.powf(b) }),
        Sin => single(a.sin()),
        Cos => single(a.cos()),
        Tan => single(a.tan()),
        Asin => single(a.asin()),
        Acos => single(a.acos()),
        Atan => single(a.atan()),
        Atan2 => single(a.atan2(b)),
        Jfeq | Jfne => test(is_near(a.into(), b.into(), (b - a).into(), c.into()) == (opcode == Jfeq)),
        Jflt => test(a < b),
        Jfle => test(a <= b),
        Jfgt => test(a > b),
        Jfge => test(a >= b),
        Jisnan => test(a.is_nan()),
        Jisinf => test(a.is_infinite()),
        Numtod => double((loads[0] as i32).into()),
        Dtonumz => word(integer(x, x.is_sign_negative())),
        Dtonumn => word(integer(x.round(), x.is_sign_negative())),
        Ftod => double(a.into()),
        Dtof => single(x as f32),
        Dceil => double(x.ceil()),
        Dfloor => double(x.floor()),
        Dadd => double(x + y),
        Dsub => double(x - y),
        Dmul => double(x * y),
        Ddiv => double(x / y),
        Dmodr => double(x % y),
        Dmodq => match (x - x % y) / y {
            0.0 => [0, (loads[0] ^ loads[2]) & SIGN],
            quotient => double(quotient),
        },
        Dsqrt => double(x.sqrt()),
        Dexp => double(x.exp()),
        Dlog => double(x.ln()),
        Dpow => double(if x == 1.0 || y == 0.0 { 1.0 } else { x.powf(y) }),
        Dsin => double(x.sin()),
        Dcos => double(x.cos()),
        Dtan => double(x.tan()),
        Dasin => double(x.asin()),
        Dacos => double(x.acos()),
        Datan => double(x.atan()),
        Datan2 => double(x.atan2(y)),
        Jdeq | Jdne => test(is_near(x, y, y - x, z) == (opcode == Jdeq)),
        Jdlt => test(x < y),
        Jdle => test(x <= y),
        Jdgt => test(x > y),
        Jdge => test(x >= y),
        Jdisnan => test(x.is_nan()),
        Jdisinf => test(x.is_infinite()),
        _ => return None,
    })
}

const SIGN: u32 = 1 << 31;

/// Truncates. What is out of range, and NaN, becomes the extreme integer of its sign.
fn integer(value: f64, negative: bool) -> u32 {
    match (value.is_nan(), negative) {
        (true, true) => i32::MIN as u32,
        (true, false) => i32::MAX as u32,
        (false, _) => value as i32 as u32,
    }
}

/// `difference` is `second - first`, in the precision of the opcode.
fn is_near(first: f64, second: f64, difference: f64, tolerance: f64) -> bool {
    if first.is_infinite() && second.is_infinite() {
        return first == second && !tolerance.is_nan();
    }
    difference.abs() <= tolerance.abs()
}
