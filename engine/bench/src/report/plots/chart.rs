//! A chart as data, and drawing it.

use std::ops::Range;

use anyhow::Result;
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::style::{Pixel, Shape, Style};
use crate::report::figures::round_duration;

const FONT: &str = "sans-serif";

/// The width and the height of a chart that stands alone, in pixels.
pub const FULL_SIZE: (u32, u32) = (660, 430);
/// Shorter times are drawn as this many seconds, since a logarithmic axis has no place for zero.
pub const SHORTEST_TIME: f64 = 1e-9;
/// A logarithmic axis reaches past its values by this factor on each side.
const AXIS_MARGIN: f64 = 1.5;
/// An axis has at most one label in this many pixels of the chart's width.
const PIXELS_PER_LABEL: usize = 75;

// The layout of the legend, in pixels. A row has a sample of its line, and then its text.
const LEGEND_ROW: u32 = 21;
const LEGEND_TOP: i32 = 52;
const LEGEND_SAMPLE: i32 = 32;
const LEGEND_TEXT_LEFT: i32 = 40;
/// A letter of the legend is about this wide.
const LEGEND_LETTER: u32 = 8;
/// What the legend needs beside its longest text, and beside its rows.
const LEGEND_EXTRA_WIDTH: u32 = 56;
const LEGEND_EXTRA_HEIGHT: u32 = 70;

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
    pub range: Range<f64>,
    pub is_logarithmic: bool,
    pub label: fn(f64) -> String,
}

impl Axis {
    /// A logarithmic axis with room for these values, and with at least two powers of ten on it.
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

        let mut range = least / AXIS_MARGIN..most * AXIS_MARGIN;
        if range.end.log10().floor() <= range.start.log10().ceil() {
            range.start = 10f64.powf(least.log10().floor()).min(range.start);
            range.end = 10f64.powf(most.log10().floor() + 1.0).max(range.end);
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

    /// A line with a mark at each of its points.
    pub fn marked_line(style: Style, points: Vec<Point>) -> Self {
        Self {
            marks: points.clone(),
            ..Self::line(style, points)
        }
    }

    /// A level line at a time limit, through these positions on the horizontal axis.
    pub fn time_limit(seconds: f64, xs: impl IntoIterator<Item = f64>) -> Self {
        let line = xs.into_iter().map(|x| (x, seconds)).collect();
        Self::line(Style::GUIDE, line).labelled(format!("the limit of {}", round_duration(seconds)))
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
    /// The width and the height, without the legend.
    pub pixels: (u32, u32),
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
    /// The radius of a mark, in pixels.
    pub radius: f64,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// XML has no way to write most control characters.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Chart {
    pub fn plot(&self, kind: impl Into<String>, caption: &'static str) -> Result<Plot> {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, self.size_with_legend()).into_drawing_area())?;
        Ok(Plot {
            kind: kind.into(),
            caption,
            svg,
        })
    }

    /// The layers that the legend lists, with their labels.
    fn legend(&self) -> impl Iterator<Item = (&Layer, &str)> {
        self.layers
            .iter()
            .filter_map(|layer| Some((layer, layer.label.as_deref()?)))
    }

    fn size_with_legend(&self) -> (u32, u32) {
        let (width, height) = self.pixels;
        let row_width = |(_, label): (_, &str)| {
            LEGEND_EXTRA_WIDTH + LEGEND_LETTER * label.chars().count() as u32
        };
        let legend_width = self.legend().map(row_width).max().unwrap_or(0);
        let legend_height = LEGEND_EXTRA_HEIGHT + LEGEND_ROW * self.legend().count() as u32;
        (width + legend_width, height.max(legend_height))
    }

    fn draw(&self, canvas: Area) -> Result<()> {
        canvas.fill(&WHITE)?;
        let (width, _) = self.pixels;
        let (area, _) = canvas.split_horizontally(width);
        if self.x.is_logarithmic {
            self.draw_axes_and_layers(&area, self.x.range.clone().log_scale())?;
        } else {
            self.draw_axes_and_layers(&area, self.x.range.clone())?;
        }
        self.draw_legend(&canvas, width as i32)?;
        Ok(canvas.present()?)
    }

    fn draw_legend(&self, canvas: &Area, left: i32) -> Result<()> {
        let heights = (LEGEND_TOP..).step_by(LEGEND_ROW as usize);
        for ((layer, label), y) in self.legend().zip(heights) {
            let sample = [(left, y), (left + LEGEND_SAMPLE, y)];
            let line = if layer.line.is_empty() {
                &[][..]
            } else {
                &sample
            };
            self.draw_layer(canvas, layer.style, line, &[(left + LEGEND_SAMPLE / 2, y)])?;

            let corner = (left + LEGEND_TEXT_LEFT, y - 6);
            canvas.draw(&Text::new(plain(label), corner, (FONT, 17)))?;
        }
        Ok(())
    }

    /// The vertical axis is always logarithmic.
    fn draw_axes_and_layers<X>(&self, area: &Area, x_range: X) -> Result<()>
    where
        X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let (width, height) = self.pixels;
        let mut chart = ChartBuilder::on(area)
            .caption(plain(&self.title), (FONT, 19))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(46)
            .y_label_area_size(74)
            .build_cartesian_2d(x_range, self.y.range.clone().log_scale())?;
        chart
            .configure_mesh()
            .label_style((FONT, 16))
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(width as usize / PIXELS_PER_LABEL)
            .y_labels(width.min(height * 2) as usize / PIXELS_PER_LABEL)
            .x_desc(plain(&self.x.title))
            .y_desc(plain(&self.y.title))
            .x_label_formatter(&|&value| (self.x.label)(value))
            .y_label_formatter(&|&value| (self.y.label)(value))
            .draw()?;

        let pixels = |points: &[Point]| {
            points
                .iter()
                .filter(|&&(x, y)| is_drawable(x) && is_drawable(y))
                .map(|point| chart.backend_coord(point))
                .dedup()
                .collect_vec()
        };
        for layer in &self.layers {
            // Marks that fall on one pixel are drawn once.
            let marks = pixels(&layer.marks).into_iter().unique().collect_vec();
            self.draw_layer(area, layer.style, &pixels(&layer.line), &marks)?;
        }
        Ok(())
    }

    fn draw_layer(&self, area: &Area, style: Style, line: &[Pixel], marks: &[Pixel]) -> Result<()> {
        let stroke = style.colour.stroke_width(style.width);
        match (line, style.is_dashed) {
            ([] | [_], _) => {}
            (_, true) => area.draw(&DashedPathElement::new(line.to_vec(), 6, 4, stroke))?,
            (_, false) => area.draw(&PathElement::new(line, stroke))?,
        }

        let Some(shape) = style.shape else {
            return Ok(());
        };
        // Marks without a line are those of a scatter plot, where they overlap.
        let opacity = if line.is_empty() { 0.6 } else { 1.0 };
        let fill = style.colour.mix(opacity).filled();
        for &mark in marks {
            let outline = shape.outline(mark, self.radius);
            match shape {
                Shape::Circle if style.is_filled => {
                    area.draw(&Circle::new(mark, self.radius, fill))?
                }
                Shape::Polygon { .. } if style.is_filled => {
                    area.draw(&Polygon::new(outline, fill))?
                }
                Shape::Circle | Shape::Polygon { .. } => {
                    area.draw(&Polygon::new(outline.clone(), WHITE.filled()))?;
                    area.draw(&PathElement::new(outline, stroke))?;
                }
                Shape::Cross => area.draw(&PathElement::new(outline, stroke))?,
            }
        }
        Ok(())
    }
}

fn points(layers: &[Layer]) -> impl Iterator<Item = &Point> {
    layers
        .iter()
        .flat_map(|layer| layer.line.iter().chain(&layer.marks))
}

pub fn x_values(layers: &[Layer]) -> impl Iterator<Item = f64> {
    points(layers).map(|&(x, _)| x)
}

pub fn y_values(layers: &[Layer]) -> impl Iterator<Item = f64> {
    points(layers).map(|&(_, y)| y)
}
