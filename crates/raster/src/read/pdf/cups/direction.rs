//! Which way the text of a form XObject runs.

use hayro::hayro_syntax::content::{Instruction, UntypedIter};
use hayro::hayro_syntax::object::{Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::Resources;
use hayro::kurbo::Affine;

/// So many forms are read for one page, which also ends a form that draws itself.
const MAX_FORMS: usize = 64;

/// A turn anticlockwise, from 0 to 3 quarters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct QuarterTurns(usize);

impl QuarterTurns {
    pub const NONE: Self = Self(0);
    pub const HALF: Self = Self(2);
    pub const CLOCKWISE: Self = Self(3);

    /// The turn nearest to that which `transform` gives the x axis.
    pub fn of(transform: Affine) -> Self {
        let [x, y, ..] = transform.as_coeffs();
        let quarters = y.atan2(x) / std::f64::consts::FRAC_PI_2;
        Self(quarters.round().rem_euclid(4.0) as usize)
    }

    pub fn is_sideways(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn reversed(self) -> Self {
        Self((4 - self.0) % 4)
    }

    /// The coefficients are exact, as those of `Affine::rotate` are not.
    pub fn to_affine(self) -> Affine {
        let (cos, sin) = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)][self.0];
        Affine::new([cos, sin, -sin, cos, 0.0, 0.0])
    }
}

/// The direction of most of the text, when `form` is drawn under `transform`. `None` if it has
/// none.
pub(super) fn of_text<'a>(
    form: &Stream<'a>,
    resources: &Resources<'a>,
    transform: Affine,
) -> Option<QuarterTurns> {
    let mut tally = Tally::default();
    tally.add_form(form, resources, transform);
    let most = (0..4).max_by_key(|&turns| tally.text_bytes[turns])?;
    (tally.text_bytes[most] > 0).then_some(QuarterTurns(most))
}

#[derive(Default)]
struct Tally {
    /// How much text runs in each of the four directions.
    text_bytes: [usize; 4],
    forms: usize,
}

impl Tally {
    fn add_form<'a>(&mut self, form: &Stream<'a>, inherited: &Resources<'a>, outer: Affine) {
        let subtype = form.dict().get::<Name>(b"Subtype");
        if subtype.as_deref() != Some(b"Form") || self.forms == MAX_FORMS {
            return;
        }
        self.forms += 1;
        let Ok(content) = form.decoded() else {
            return;
        };
        let own = form.dict().get::<Dict>(b"Resources").map(Resources::new);
        let resources = own.as_ref().unwrap_or(inherited);
        let mut transform = outer * form_matrix(form);
        let mut text_matrix = Affine::IDENTITY;
        let mut saved = Vec::new();
        let mut operations = UntypedIter::new(&content);
        while let Some(operation) = operations.next() {
            match &**operation.operator {
                b"q" => saved.push(transform),
                b"Q" => transform = saved.pop().unwrap_or(transform),
                b"cm" => transform *= matrix_operand(&operation).unwrap_or_default(),
                b"BT" => text_matrix = Affine::IDENTITY,
                b"Tm" => text_matrix = matrix_operand(&operation).unwrap_or_default(),
                b"Tj" | b"TJ" | b"'" | b"\"" => {
                    let turns = QuarterTurns::of(transform * text_matrix);
                    self.text_bytes[turns.0] +=
                        operation.operands().map(shown_bytes).sum::<usize>();
                }
                b"Do" => {
                    if let Some(Object::Name(name)) = operation.operands().next()
                        && let Some(inner) = resources.get_x_object(name)
                    {
                        self.add_form(&inner, resources, transform);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The length of the text in an operand that is a string, or an array with strings in it.
fn shown_bytes(operand: &Object) -> usize {
    let length = |object: &Object| match object {
        Object::String(text) => text.as_bytes().len(),
        _ => 0,
    };
    match operand {
        Object::Array(parts) => parts.iter::<Object>().map(|part| length(&part)).sum(),
        other => length(other),
    }
}

pub(super) fn form_matrix(form: &Stream) -> Affine {
    let coefficients = form.dict().get::<[f64; 6]>(b"Matrix");
    coefficients.map_or(Affine::IDENTITY, Affine::new)
}

/// The six numbers before a `cm` or a `Tm`.
pub(super) fn matrix_operand(operation: &Instruction) -> Option<Affine> {
    let mut operands = operation.operands();
    let mut coefficients = [0.0; 6];
    for coefficient in &mut coefficients {
        let Object::Number(number) = operands.next()? else {
            return None;
        };
        *coefficient = number.as_f64();
    }
    Some(Affine::new(coefficients))
}
