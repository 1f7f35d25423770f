//! A chart as data, and drawing it.

use anyhow::Result;
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::style::{Shape, Style};

const FONT: &str = "sans-serif";
const LEGEND_ROW: u32 = 21;

pub struct Plot {
    /// What it shows, for its file name.
    pub kind: String,
    /// Plots that follow each other with the same caption share it.
    pub caption: &'static str,
    pub svg: String,
}

pub type Point = (f64, f64);

pub struct Axis {
    pub title: String,
    pub range: (f64, f64),
    pub is_logarithmic: bool,
    pub label: fn(f64) -> String,
}

impl Axis {
    /// One with room for these values, and with at least two powers of ten on it.
    pub fn logarithmic(
        title: &str,
        values: impl IntoIterator<Item = f64>,
        label: fn(f64) -> String,
    ) -> Self {
        let (least, most) = values
            .into_iter()
            .filter(|&value| is_drawable(value))
            .minmax()
            .into_option()
            .unwrap_or((1.0, 1.0));
        let mut range = (least / 1.5, most * 1.5);
        if range.1.log10().floor() <= range.0.log10().ceil() {
            range = (
                10f64.powf(least.log10().floor()).min(range.0),
                10f64.powf(most.log10().floor() + 1.0).max(range.1),
            );
        }
        Self {
            title: title.into(),
            range,
            is_logarithmic: true,
            label,
        }
    }
}

/// Whether a logarithmic axis has a place for it.
pub fn is_drawable(value: f64) -> bool {
    (1e-12..1e15).contains(&value)
}

/// A line through some points, and marks at some.
pub struct Layer {
    pub style: Style,
    pub line: Vec<Point>,
    pub marks: Vec<Point>,
    /// What the legend says about it, if anything.
    pub label: Option<String>,
}

impl Layer {
    pub fn line(style: Style, line: Vec<Point>) -> Self {
        Self {
            style,
            line,
            marks: Vec::new(),
            label: None,
        }
    }

    pub fn marks(style: Style, marks: Vec<Point>) -> Self {
        Self {
            style,
            line: Vec::new(),
            marks,
            label: None,
        }
    }

    pub fn labelled(self, label: String) -> Self {
        Self {
            label: Some(label),
            ..self
        }
    }
}

pub struct Chart {
    pub title: String,
    /// Without the legend.
    pub pixels: (u32, u32),
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
    /// Of a mark, in pixels.
    pub radius: f64,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// XML has no way to write most control characters.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Chart {
    pub fn plot(&self, kind: impl Into<String>, caption: &'static str) -> Result<Plot> {
        let labels = self
            .layers
            .iter()
            .filter_map(|layer| Some((layer, layer.label.as_ref()?)))
            .collect_vec();
        let legend_width = labels
            .iter()
            .map(|(_, label)| 56 + 8 * label.chars().count() as u32)
            .max()
            .unwrap_or(0);
        let height = self.pixels.1.max(70 + LEGEND_ROW * labels.len() as u32);
        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (self.pixels.0 + legend_width, height))
            .into_drawing_area();
        canvas.fill(&WHITE)?;
        let (across, area) = (
            self.x.range.0..self.x.range.1,
            canvas.split_horizontally(self.pixels.0).0,
        );
        if self.x.is_logarithmic {
            self.draw(&area, across.log_scale())?
        } else {
            self.draw(&area, across)?
        }
        for ((layer, label), top) in labels.into_iter().zip((52..).step_by(LEGEND_ROW as usize)) {
            let left = self.pixels.0 as i32;
            let line = if layer.line.is_empty() {
                &[][..]
            } else {
                &[(left, top), (left + 32, top)]
            };
            self.draw_layer(&canvas, layer.style, line, &[(left + 16, top)])?;
            canvas.draw(&Text::new(plain(label), (left + 40, top - 6), (FONT, 17)))?;
        }
        canvas.present()?;
        drop((area, canvas));
        Ok(Plot {
            kind: kind.into(),
            caption,
            svg,
        })
    }

    fn draw<X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>>(
        &self,
        area: &Area,
        across: X,
    ) -> Result<()> {
        let mut chart = ChartBuilder::on(area)
            .caption(plain(&self.title), (FONT, 19))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(46)
            .y_label_area_size(74)
            .build_cartesian_2d(across, (self.y.range.0..self.y.range.1).log_scale())?;
        chart
            .configure_mesh()
            .label_style((FONT, 16))
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(self.pixels.0 as usize / 75)
            .y_labels(self.pixels.0.min(self.pixels.1 * 2) as usize / 75)
            .x_desc(plain(&self.x.title))
            .y_desc(plain(&self.y.title))
            .x_label_formatter(&|&value| (self.x.label)(value))
            .y_label_formatter(&|&value| (self.y.label)(value))
            .draw()?;
        let pixels = |points: &[Point]| {
            let drawable = points
                .iter()
                .filter(|point| is_drawable(point.0) && is_drawable(point.1));
            drawable
                .map(|point| chart.backend_coord(point))
                .dedup()
                .collect_vec()
        };
        // Marks that fall on one pixel are drawn once.
        let marks = |layer: &Layer| pixels(&layer.marks).into_iter().unique().collect_vec();
        self.layers.iter().try_for_each(|layer| {
            self.draw_layer(area, layer.style, &pixels(&layer.line), &marks(layer))
        })
    }

    fn draw_layer(
        &self,
        area: &Area,
        style: Style,
        line: &[(i32, i32)],
        marks: &[(i32, i32)],
    ) -> Result<()> {
        let stroke = style.colour.stroke_width(style.width);
        match (line, style.is_dashed) {
            ([] | [_], _) => {}
            (_, true) => area.draw(&DashedPathElement::new(line.to_vec(), 6, 4, stroke))?,
            (_, false) => area.draw(&PathElement::new(line, stroke))?,
        }
        for (shape, &mark) in style.shape.into_iter().cartesian_product(marks) {
            let outline = shape.outline(mark, self.radius);
            let fill = style
                .colour
                .mix(if line.is_empty() { 0.6 } else { 1.0 })
                .filled();
            match shape {
                Shape::Circle if style.is_filled => {
                    area.draw(&Circle::new(mark, self.radius, fill))?
                }
                Shape::Polygon(..) if style.is_filled => area.draw(&Polygon::new(outline, fill))?,
                Shape::Circle | Shape::Polygon(..) => {
                    area.draw(&Polygon::new(outline.clone(), WHITE.filled()))?;
                    area.draw(&PathElement::new(outline, stroke))?;
                }
                Shape::Cross => area.draw(&PathElement::new(outline, stroke))?,
            }
        }
        Ok(())
    }
}

/// All that the layers have along one axis.
pub fn values(layers: &[Layer], coordinate: fn(&Point) -> f64) -> Vec<f64> {
    layers
        .iter()
        .flat_map(|layer| layer.line.iter().chain(&layer.marks))
        .map(coordinate)
        .collect()
}
