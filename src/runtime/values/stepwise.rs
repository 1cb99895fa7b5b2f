//! SPITBOL's conversions of reals. It scales by powers of ten in floating point, so a result may
//! be a unit off in its last place, and programs' outputs show that.

const POWERS_OF_TEN: [f64; 11] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10];
const LARGEST_STEP: usize = POWERS_OF_TEN.len() - 1;

/// Zero for a real that is too small to be normal, and for negative zero.
#[inline]
pub(crate) fn flushed(real: f64) -> f64 {
    if real.abs() < f64::MIN_POSITIVE { 0.0 } else { real }
}

/// The real that a well-formed numeral with no sign stands for, unless it is too large.
pub(crate) fn read(numeral: &str) -> Option<f64> {
    let (mantissa, exponent) = numeral.split_once(['e', 'E', 'd', 'D']).unwrap_or((numeral, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // The digits are gathered exactly for as long as an integer holds them.
    let exact = (1..=whole.len().min(19)).rfind(|&end| whole[..end].parse::<i64>().is_ok());
    let (exact, later) = whole.split_at(exact.unwrap_or(0));
    let first = exact.parse::<i64>().unwrap_or(0) as f64;
    let digits = later.bytes().chain(fraction.bytes());
    let mut real = digits.fold(first, |real, digit| real * 10.0 + f64::from(digit - b'0'));
    let mut scale = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
    while scale != 0 && real.is_normal() {
        let step = scale.clamp(-(LARGEST_STEP as i64), LARGEST_STEP as i64);
        let power = POWERS_OF_TEN[step.unsigned_abs() as usize];
        real = if step < 0 { real / power } else { real * power };
        scale -= step;
    }
    real.is_finite().then(|| flushed(real))
}

/// The fifteen digits of a positive normal real, and the power of ten of the first.
pub(super) fn digits(mut real: f64) -> (String, i32) {
    const SCALE: f64 = 1e15;
    let (largest, mut exponent) = (POWERS_OF_TEN[LARGEST_STEP], -1);
    while real < 0.1 {
        (real, exponent) = (real * largest, exponent - LARGEST_STEP as i32);
    }
    while real >= largest {
        (real, exponent) = (real / largest, exponent + LARGEST_STEP as i32);
    }
    let step = POWERS_OF_TEN.partition_point(|&power| power <= real);
    (real, exponent) = (real / POWERS_OF_TEN[step] + 0.5 / SCALE, exponent + step as i32);
    if real >= 1.0 {
        (real, exponent) = (real / 10.0, exponent + 1);
    }
    (format!("{:015}", (real * SCALE) as u64), exponent)
}
