//! Whether the samples of a record are evenly spaced in time.

/// The time step, if the times keep to it. They may have been rounded, by up to `rounding` or a
/// small share of a step.
pub fn even_step(
    times: &[f64],
    rounding: f64,
    name: impl Fn(usize) -> String,
) -> Result<f64, String> {
    let sample = |i: usize| format!("{} (t = {})", name(i), times[i]);
    let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut sorted = gaps.clone();
    sorted.sort_by(f64::total_cmp);
    let Some(&usual) = sorted.get(gaps.len().saturating_sub(1) / 2) else { return Ok(f64::NAN) };
    let slack = rounding.max(0.01 * usual).min(0.4 * usual);
    if let Some(i) = gaps.iter().position(|gap| *gap <= 0.0 || (gap - usual).abs() > slack) {
        let gap = gaps[i];
        let steps = gaps[i] / usual;
        let between = format!("between {} and {}", sample(i), sample(i + 1));
        return Err(match steps > 1.5 && (steps - steps.round()).abs() < 0.05 {
            true => format!(
                "the sample at t = {:.3} is missing, {between}; restore it, or use only one side of the gap",
                times[i] + usual
            ),
            false => format!(
                "the samples are unevenly spaced: the step is {usual:.4}, but {gap:.4} {between}; use an evenly spaced record"
            ),
        });
    }

    // Gaps that each pass for rounding can still add up.
    let step = (times[gaps.len()] - times[0]) / gaps.len() as f64;
    let drift = |i: usize| (times[i] - times[0] - i as f64 * step).abs();
    let worst = (0..times.len()).max_by(|&i, &j| drift(i).total_cmp(&drift(j))).unwrap_or(0);
    match drift(worst) <= rounding.max(0.05 * step) {
        true => Ok(step),
        false => Err(format!(
            "the samples are unevenly spaced: the step changes near {}; use an evenly spaced record",
            sample(worst)
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::even_step;

    fn step(time: impl Fn(f64) -> f64, rounding: f64) -> Result<f64, String> {
        let times: Vec<f64> = (0..48).map(|i| time(f64::from(i))).collect();
        even_step(&times, rounding, |i| format!("sample {i}"))
    }

    #[test]
    fn rounded_times_give_the_step() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            let start = 1000.0 * rng.f64();
            let dt = 0.02 + rng.f64();
            let rounded = |scale: f64| move |i: f64| ((start + i * dt) * scale).round() / scale;
            let single = |i: f64| f64::from((start + i * dt) as f32);
            for found in [step(rounded(1e3), 1.001e-3), step(rounded(1e4), 0.0), step(single, 0.0)]
            {
                assert!((found.unwrap() - dt).abs() < 1e-3 / 47.0);
            }
        }
    }

    #[test]
    fn a_change_of_step_within_the_rounding_is_found() {
        let refusal = step(|i| 0.01 * i + 0.001 * (i - 24.0).max(0.0), 1.001e-3).unwrap_err();
        assert!(refusal.contains("the step changes near sample 24"), "{refusal}");
    }
}
