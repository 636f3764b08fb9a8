//! SVG pictures.

use eigenfield_core::{Complex, Error, ErrorKind, Result};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::ops::Range;

/// From the middle of a picture to its edge, in units of the extent of what it shows.
const HALF_WITH_MARGIN: f64 = 0.6;
/// Points within a smaller relative extent are drawn as one.
const LEAST_EXTENT: f64 = 1e-12;
/// The relative rounding error that is allowed for in the position of a tick.
const TICK_NOISE: f64 = 1e-9;

const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(213, 94, 0);
const GRID: RGBColor = RGBColor(225, 225, 225);

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// What theory says about the errors of an iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Prediction {
    /// Each is this factor times the one before.
    Rate(f64),
    /// Each is about the one before to this power.
    Order(f64),
}

#[derive(Clone, Debug)]
pub(crate) enum Plot {
    /// Eigenvalues or roots, within Gershgorin's discs if there are any.
    Plane { name: &'static str, points: Vec<Complex<f64>>, discs: Vec<(Complex<f64>, f64)> },
    /// The step and log₁₀ of its error, so that errors far beyond f64's range can be drawn.
    Convergence { name: &'static str, errors: Vec<(f64, f64)>, prediction: Option<Prediction> },
}

/// log₁₀ of a positive number, from its decimal digits.
pub(crate) fn log10(number: &Number) -> Option<f64> {
    let text = number.rounded(15).text(Notation::Ascii);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    Some(mantissa.parse::<f64>().ok()?.log10() + exponent.parse::<f64>().ok()?).filter(|log| log.is_finite())
}

pub(crate) fn to_f64(number: &Number) -> Complex<f64> {
    let [re, im] = number.rounded(17).parts().map(|part| part.text(Notation::Ascii).parse().unwrap_or(f64::NAN));
    Complex::new(re, im)
}

fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    values.map(|x| x..x).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0.0..0.0)
}

fn framed<'a, 'b>(
    area: &'a DrawingArea<SVGBackend<'b>, plotters::coord::Shift>,
    title: &str,
    x: Range<f64>,
    y: Range<f64>,
) -> std::result::Result<Chart<'a, 'b>, DrawingAreaErrorKind<std::io::Error>> {
    area.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(area);
    builder
        .caption(title, ("sans-serif", 22))
        .margin(20)
        .x_label_area_size(50)
        .y_label_area_size(90)
        .build_cartesian_2d(x, y)
}

fn draw_axes(chart: &mut Chart, names: [&str; 2], labels: [&dyn Fn(&f64) -> String; 2]) -> Drawn {
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(("sans-serif", 16)).x_labels(8).y_labels(8);
    mesh.x_desc(names[0]).y_desc(names[1]).x_label_formatter(labels[0]).y_label_formatter(labels[1]).draw()
}

fn draw_legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, corner: SeriesLabelPosition) -> Drawn {
    let mut legend = chart.configure_series_labels();
    legend.position(corner).label_font(("sans-serif", 16)).background_style(WHITE.mix(0.85)).border_style(GRID).draw()
}

fn draw_plane(backend: SVGBackend, name: &str, points: &[Complex<f64>], discs: &[(Complex<f64>, f64)]) -> Drawn {
    let all = || points.iter().map(|&z| (z, 0.0)).chain(discs.iter().copied());
    // The picture is drawn at unit size, and only its labels are scaled back.
    let unit = Some(all().map(|(z, r)| z.re.abs().max(z.im.abs()).max(r)).fold(0.0, f64::max))
        .filter(|unit| unit.is_normal())
        .unwrap_or(1.0);
    let unit = 10f64.powf(unit.log10().floor());
    let x = span(all().flat_map(|(z, r)| [z.re / unit - r / unit, z.re / unit + r / unit]));
    let y = span(all().flat_map(|(z, r)| [z.im / unit - r / unit, z.im / unit + r / unit]));
    // The axes have the proportions of the drawing area, so that discs are round.
    let aspect = 670.0 / 482.0;
    let half = (y.end - y.start).max((x.end - x.start) / aspect) * HALF_WITH_MARGIN;
    let half = if half > LEAST_EXTENT { half } else { 1.0 };
    let around =
        |range: &Range<f64>, half: f64| range.start.midpoint(range.end) - half..range.start.midpoint(range.end) + half;
    let area = backend.into_drawing_area();
    let mut chart = framed(
        &area,
        if discs.is_empty() { "Spectrum" } else { "Gershgorin discs" },
        around(&x, half * aspect),
        around(&y, half),
    )?;
    let digits = (3.0 - half.log10().min(0.0)) as usize;
    let label = |x: &f64| {
        Number::Rounded { re: format!("{:e}", if x.abs() < half * TICK_NOISE { 0.0 } else { x * unit }), im: None }
            .rounded(digits)
            .text(Notation::Ascii)
    };
    draw_axes(&mut chart, ["real part", "imaginary part"], [&label, &label])?;
    if !discs.is_empty() {
        let outline = |&(centre, radius): &(Complex<f64>, f64)| -> Vec<_> {
            (0..=90)
                .map(|k| {
                    centre / unit + Complex::from_polar(radius / unit, f64::from(k) * std::f64::consts::TAU / 90.0)
                })
                .map(|z| (z.re, z.im))
                .collect()
        };
        let fills = discs.iter().map(|disc| Polygon::new(outline(disc), BLUE.mix(0.12)));
        chart.draw_series(fills)?.label("discs").legend(|(x, y)| Circle::new((x + 10, y), 7, BLUE.mix(0.3).filled()));
        chart.draw_series(discs.iter().map(|disc| PathElement::new(outline(disc), BLUE)))?;
    }
    let markers = points.iter().map(|z| Cross::new((z.re / unit, z.im / unit), 4, ORANGE.stroke_width(2)));
    chart.draw_series(markers)?.label(name).legend(|(x, y)| Cross::new((x + 10, y), 4, ORANGE.stroke_width(2)));
    draw_legend(&mut chart, SeriesLabelPosition::UpperRight)?;
    area.present()
}

/// The predicted curve, drawn through the last error that rounding has not yet flattened.
fn predicted(errors: &[(f64, f64)], prediction: Prediction) -> Option<(String, Vec<(f64, f64)>)> {
    Some(match prediction {
        Prediction::Rate(rate) => {
            let &(k, error) = errors.get(errors.len() / 2)?;
            (
                format!("predicted: factor {rate:.4} a step"),
                errors.iter().map(|&(step, _)| (step, error + (step - k) * rate.log10())).collect(),
            )
        }
        Prediction::Order(order) => {
            let steepest = errors.windows(2).min_by(|a, b| (a[1].1 - a[0].1).total_cmp(&(b[1].1 - b[0].1)))?;
            // With e₊ = C·e^order, log e + log C/(order - 1) grows by the factor `order`.
            let (k, error) = steepest[0];
            let offset = (steepest[1].1 - order * steepest[0].1) / (order - 1.0);
            (
                format!("predicted: order {order}"),
                errors.iter().map(|&(step, _)| (step, (error + offset) * order.powf(step - k) - offset)).collect(),
            )
        }
    })
}

fn draw_convergence(backend: SVGBackend, name: &str, errors: &[(f64, f64)], prediction: Option<Prediction>) -> Drawn {
    let (x, y) = (span(errors.iter().map(|point| point.0)), span(errors.iter().map(|point| point.1)));
    let room = ((y.end - y.start) * 0.05).max(1.0);
    let area = backend.into_drawing_area();
    let y = y.start - room..y.end + room;
    let mut chart = framed(&area, "Convergence", x.start - 0.25..x.end + 0.25, y.clone())?;
    let whole = |x: &f64, prefix: &str| {
        if (x - x.round()).abs() < TICK_NOISE { format!("{prefix}{}", x.round() as i64) } else { String::new() }
    };
    draw_axes(&mut chart, ["step", name], [&|x| whole(x, ""), &|y| whole(y, "1e")])?;
    if let Some((label, mut curve)) = prediction.and_then(|prediction| predicted(errors, prediction)) {
        curve.retain(|point| y.contains(&point.1));
        let line = DashedLineSeries::new(curve, 8, 6, ORANGE.stroke_width(2));
        chart
            .draw_series(line)?
            .label(label)
            .legend(|(x, y)| PathElement::new([(x, y), (x + 20, y)], ORANGE.stroke_width(2)));
    }
    chart.draw_series(LineSeries::new(errors.iter().copied(), BLUE))?;
    let markers = errors.iter().map(|&point| Circle::new(point, 3, BLUE.filled()));
    chart.draw_series(markers)?.label(name).legend(|(x, y)| Circle::new((x + 10, y), 3, BLUE.filled()));
    draw_legend(&mut chart, SeriesLabelPosition::LowerLeft)?;
    area.present()
}

impl Plot {
    pub(crate) fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let backend = SVGBackend::with_string(&mut svg, (800, 620));
        match self {
            Self::Plane { points, discs, .. }
                if !points.iter().all(|z| z.is_finite())
                    || !discs.iter().all(|(z, r)| z.is_finite() && r.is_finite()) =>
            {
                return Err(Error::new(
                    ErrorKind::Limit,
                    "numbers beyond the range of f64 cannot be drawn in the plane",
                ));
            }
            Self::Plane { name, points, discs } => draw_plane(backend, name, points, discs),
            Self::Convergence { name, errors, prediction } => draw_convergence(backend, name, errors, *prediction),
        }
        .map_err(|error| Error::invalid(format!("the picture cannot be drawn: {error}")))?;
        Ok(svg)
    }
}
