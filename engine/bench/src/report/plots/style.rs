//! How backends are told apart: by colour, by the shape of their marks, and by dashes.

use std::f64::consts::TAU;

use itertools::Itertools;
use plotters::style::RGBColor;

use crate::results::{Entrant, Results, Sweep};

/// A position in a picture, from its top left corner.
pub type Pixel = (i32, i32);

/// After the schemes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
const COLOURS: [u32; 9] = [
    0x000000, 0xd55e00, 0x0072b2, 0xe69f00, 0x009e73, 0xaa3377, 0x56b4e9, 0x8c6d31, 0x5d3fd3,
];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Circle,
    /// A regular polygon. `rotation` is a fraction of a full turn.
    Polygon {
        corners: u32,
        rotation: f64,
    },
    Cross,
}

impl Shape {
    pub const SQUARE: Self = Self::polygon(4, 0.125);
    const TRIANGLE_UP: Self = Self::polygon(3, 0.75);
    const DIAMOND: Self = Self::polygon(4, 0.0);
    const TRIANGLE_DOWN: Self = Self::polygon(3, 0.25);

    const fn polygon(corners: u32, rotation: f64) -> Self {
        Self::Polygon { corners, rotation }
    }

    /// A closed outline around a point, in pixels.
    pub fn outline(self, (x, y): Pixel, radius: f64) -> Vec<Pixel> {
        let at = |turn: f64, radius: f64| {
            (
                x + (radius * (TAU * turn).cos()).round() as i32,
                y + (radius * (TAU * turn).sin()).round() as i32,
            )
        };
        match self {
            Self::Circle => Self::polygon(12, 0.0).outline((x, y), radius),
            Self::Polygon { corners, rotation } => {
                // A polygon with few corners looks smaller, so it is drawn larger.
                let radius = radius * (0.8 + 1.8 / f64::from(corners));
                (0..=corners)
                    .map(|corner| at(rotation + f64::from(corner) / f64::from(corners), radius))
                    .collect()
            }
            Self::Cross => (0..4)
                .flat_map(|arm| [at(0.125 + f64::from(arm) / 4.0, 1.7 * radius), (x, y)])
                .collect(),
        }
    }
}

const SHAPES: [Shape; 5] = [
    Shape::Circle,
    Shape::SQUARE,
    Shape::TRIANGLE_UP,
    Shape::DIAMOND,
    Shape::TRIANGLE_DOWN,
];

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: RGBColor,
    pub shape: Option<Shape>,
    pub is_filled: bool,
    pub is_dashed: bool,
    pub width: u32,
}

impl Style {
    pub const VIRTUAL_BEST: Self = Self {
        colour: RGBColor(205, 205, 205),
        shape: None,
        is_filled: false,
        is_dashed: false,
        width: 7,
    };
    /// For limits, and other lines that are no data.
    pub const GUIDE: Self = Self {
        colour: RGBColor(110, 110, 110),
        is_dashed: true,
        width: 1,
        ..Self::VIRTUAL_BEST
    };

    /// Colours and shapes repeat with different periods. Every other round of the colours has
    /// dashed lines and hollow marks.
    pub fn numbered(number: usize) -> Self {
        let [_, red, green, blue] = COLOURS[number % COLOURS.len()].to_be_bytes();
        let is_first_round = (number / COLOURS.len()).is_multiple_of(2);
        let shape = Some(SHAPES[number % SHAPES.len()]);
        Self {
            colour: RGBColor(red, green, blue),
            shape,
            is_filled: is_first_round,
            is_dashed: !is_first_round,
            width: 2,
        }
    }

    pub fn with_shape(self, shape: Shape) -> Self {
        Self {
            shape: Some(shape),
            ..self
        }
    }

    pub fn with_width(self, width: u32) -> Self {
        Self { width, ..self }
    }

    pub fn solid(self) -> Self {
        Self {
            is_dashed: false,
            ..self
        }
    }

    pub fn dashed(self) -> Self {
        Self {
            is_dashed: true,
            ..self
        }
    }
}

/// A backend has one style throughout a report.
pub struct Styles<'a> {
    backends: Vec<&'a String>,
    entrants: Vec<&'a Entrant>,
}

impl<'a> Styles<'a> {
    pub fn new(results: &'a Results, sweep: &'a Sweep) -> Self {
        let all_entrants = results.workloads.iter().flat_map(Sweep::entrants);
        Self {
            backends: all_entrants
                .map(|entrant| &entrant.backend)
                .unique()
                .collect(),
            entrants: sweep.entrants(),
        }
    }

    /// A backend's other scopes and numbers of threads keep its colour.
    pub fn of(&self, entrant: &Entrant) -> Style {
        let backend = self
            .backends
            .iter()
            .position(|&name| *name == entrant.backend)
            .unwrap_or(0);
        let variant = self
            .entrants
            .iter()
            .filter(|other| other.backend == entrant.backend)
            .position(|&other| other == entrant);
        Style::numbered(backend + COLOURS.len() * variant.unwrap_or(0))
    }
}
