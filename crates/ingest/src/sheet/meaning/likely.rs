//! Numbers that look like codes for a missing value, though nobody declared them.

/// The values of a column that are customary codes and lie far from the others.
pub(super) fn codes(values: &[f64]) -> Vec<f64> {
    let mut found: Vec<f64> = values.iter().copied().filter(|&value| is_customary(value)).collect();
    found.sort_by(f64::total_cmp);
    found.dedup();
    found.retain(|&code| stands_apart(code, values));
    found
}

/// 9, -1, and runs such as 99, 888, -77, 998 and 999.9.
fn is_customary(value: f64) -> bool {
    let size = value.abs();
    if size < 77.0 {
        return [9.0, -1.0, -7.0, -8.0, -9.0].contains(&value);
    }
    if (size * 100.0).round() / 100.0 != size {
        return false;
    }
    let digits = size.to_string().replace('.', "");
    let is_run = |digit| size.fract() == 0.0 && digits.trim_start_matches(digit).is_empty();
    let is_nines = matches!(digits.trim_start_matches('9'), "" | "8" | "7");
    digits.len() <= 9 && (is_nines || is_run('8') || is_run('7'))
}

fn stands_apart(code: f64, values: &[f64]) -> bool {
    // Codes come in families, as 888 and 999 do, which must not hide each other.
    let is_kin = |value: f64| is_customary(value) && (value.abs() >= 0.7 * code.abs() || value < 0.0);
    let rest: Vec<f64> = values.iter().copied().filter(|&value| !is_kin(value)).collect();
    let Some(low) = rest.iter().copied().reduce(f64::min) else { return false };
    let high = rest.iter().copied().fold(low, f64::max);
    let count = values.iter().filter(|&&value| value == code).count();
    let is_whole = rest.iter().all(|value| value.fract() == 0.0);
    if code == 9.0 {
        is_whole && low >= 0.0 && low < high && high <= 4.0
    } else if code >= 777.0 {
        code > 1.3 * high || (code > high && count > 1)
    } else if code > 0.0 {
        code > 1.5 * high && code > 2.0 * high - low
    } else if code > -77.0 {
        // A change, or a score from -1 to 1, is small on both sides of zero.
        low >= 0.0
            && (low > -2.0 * code
                || (is_whole && code <= -2.0 * high)
                || 5 * count <= values.len() && is_whole)
    } else {
        low >= 0.0 || code < (1.5 * low).min(2.0 * low - high)
    }
}
