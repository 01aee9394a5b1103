//! Clock times: `12:01.5`, `09:20:12.950`, `09:20:12:95`, `2024-03-01T09:20:12.95Z`, `9:20:12 AM`.

const DAY: f64 = 86_400.0;

/// Seconds since midnight. A date before the time, and a zone after it, are passed over.
pub fn parse(cell: &str) -> Option<f64> {
    let colon = cell.find(':')?;
    let date = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let is_date = date.ends_with([' ', 'T']) && date.starts_with(|c: char| c.is_ascii_digit());
    if !date.is_empty() && !is_date {
        return None;
    }
    let time = &cell[date.len()..];
    let (time, suffix) =
        time.split_at(time.find(|c| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(time.len()));
    let mut fields = time.split(':');
    let whole = |field: &str| field.parse::<u32>().ok().map(f64::from);
    let with_fraction = |seconds, fraction: &str| {
        let digits = fraction.get(..9).unwrap_or(fraction);
        Some(whole(seconds)? + whole(digits)? / 10f64.powi(digits.len() as i32))
    };
    let seconds = |field| match str::split_once(field, ['.', ',']) {
        Some((seconds, fraction)) => with_fraction(seconds, fraction),
        None => whole(field),
    };
    let (hours, minutes, seconds) = match [(); 5].map(|()| fields.next()) {
        [Some(m), Some(s), None, ..] => (0.0, whole(m)?, seconds(s)?),
        [Some(h), Some(m), Some(s), None, _] => (whole(h)?, whole(m)?, seconds(s)?),
        [Some(h), Some(m), Some(s), Some(fraction), None] => {
            (whole(h)?, whole(m)?, with_fraction(s, fraction)?)
        }
        _ => return None,
    };
    let hours = match suffix.trim() {
        "" | "Z" | "UTC" => hours,
        "AM" | "am" => hours % 12.0,
        "PM" | "pm" => hours % 12.0 + 12.0,
        zone if is_date && zone.starts_with(['+', '-']) => hours,
        _ => return None,
    };
    Some(3600.0 * hours + 60.0 * minutes + seconds)
}

/// Keeps times rising through midnight.
pub(crate) fn pass_midnight(times: &mut [f64]) {
    let (mut days, mut last) = (0.0, f64::NAN);
    for time in times.iter_mut().filter(|time| !time.is_nan()) {
        if last - *time > DAY - 3600.0 {
            days += DAY;
        }
        last = *time;
        *time += days;
    }
}
