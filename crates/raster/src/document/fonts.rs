//! The bundled font, and the machine's own fonts.
//!
//! The 14 standard PDF fonts are built in. The machine's fonts are listed and opened only once a
//! document names a font that it does not embed, or has a character that the bundled font lacks.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use hayro::kurbo::{Affine, BezPath};
use resvg::usvg::fontdb::{self, Database, Family, Query};
use skrifa::outline::{DrawSettings, HintingInstance, OutlinePen, Target};
use skrifa::prelude::{LocationRef, Size};
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::lock::lock;

pub(crate) const BUNDLED_FAMILY: &str = "DejaVu Sans Mono";
/// The bundled font's advance, the top of its tallest box-drawing glyph, and its line, in ems.
pub(crate) const ADVANCE: f64 = 0.602;
pub(crate) const ASCENT: f64 = 0.95;
pub(crate) const LINE: f64 = 1.2;

static BUNDLED: &[u8] = include_bytes!("../../fonts/DejaVuSansMono-subset.ttf");

/// The usual stand-ins for each generic family, on Linux and on Windows.
pub(crate) const SANS: &[&str] = &[
    "Arial",
    "Liberation Sans",
    "Helvetica",
    "DejaVu Sans",
    "Noto Sans",
    "FreeSans",
];
pub(crate) const SERIF: &[&str] = &[
    "Times New Roman",
    "Liberation Serif",
    "DejaVu Serif",
    "Noto Serif",
    "FreeSerif",
];

static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut fonts = Database::new();
    // Tests must draw alike on every machine.
    #[cfg(test)]
    fonts.load_fonts_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fonts/for-tests"));
    #[cfg(not(test))]
    fonts.load_system_fonts();
    fonts
});

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Face {
    Bundled,
    System(fontdb::ID),
}

/// A font file, and the index of a face in it.
pub(crate) type FontFile = (Arc<dyn AsRef<[u8]> + Send + Sync>, u32);

fn has_all(data: &[u8], index: u32, characters: &[char]) -> bool {
    FontRef::from_index(data, index).is_ok_and(|font| {
        let map = font.charmap();
        characters.iter().all(|&c| map.map(c).is_some())
    })
}

fn is_coloured(face: &fontdb::FaceInfo) -> bool {
    face.post_script_name.contains("Color")
}

impl Face {
    /// The installed face that is nearest to this weight and slant in the first of `families` that
    /// there is.
    pub fn of_family(families: &[&str], weight: u16, is_italic: bool) -> Option<Self> {
        let families: Vec<Family> = families.iter().map(|name| Family::Name(name)).collect();
        let style = if is_italic {
            fontdb::Style::Italic
        } else {
            fontdb::Style::Normal
        };
        let query = Query {
            families: &families,
            weight: fontdb::Weight(weight),
            style,
            ..Query::default()
        };
        SYSTEM.query(&query).map(Self::System)
    }

    /// The installed face with this PostScript name.
    pub fn named(name: &str) -> Option<Self> {
        SYSTEM
            .faces()
            .find(|face| face.post_script_name == name)
            .map(|face| Self::System(face.id))
    }

    /// A face that has `c`: the bundled one, or else the plainest that is installed.
    pub fn with(c: char) -> Option<Self> {
        Self::with_all(&[c])
    }

    /// A face that has all of `characters`. Outline fonts are preferred to colour fonts, because
    /// they print better.
    pub fn with_all(characters: &[char]) -> Option<Self> {
        // A document usually has many characters of one script, and opening every installed font
        // for each of them is slow.
        static FOUND: Mutex<Vec<fontdb::ID>> = Mutex::new(Vec::new());
        if has_all(BUNDLED, 0, characters) {
            return Some(Self::Bundled);
        }
        let covers = |&id: &fontdb::ID| {
            SYSTEM.with_face_data(id, |data, index| has_all(data, index, characters)) == Some(true)
        };
        let mut found = lock(&FOUND);
        if let Some(id) = found.iter().copied().find(covers) {
            return Some(Self::System(id));
        }
        let mut faces: Vec<_> = SYSTEM.faces().collect();
        faces.sort_by_key(|face| {
            (
                is_coloured(face),
                face.style != fontdb::Style::Normal,
                face.weight.0.abs_diff(400),
                // Serifs and loops clog at the size of a printer's characters.
                !face.post_script_name.contains("Sans"),
                &face.post_script_name,
            )
        });
        let face = faces.into_iter().find(|face| covers(&face.id))?;
        if !is_coloured(face) {
            found.push(face.id);
        }
        Some(Self::System(face.id))
    }

    pub fn has(self, c: char) -> bool {
        self.file()
            .is_some_and(|(data, index)| has_all((*data).as_ref(), index, &[c]))
    }

    pub fn file(self) -> Option<FontFile> {
        static READ: LazyLock<Mutex<HashMap<fontdb::ID, Option<FontFile>>>> =
            LazyLock::new(Mutex::default);
        let Self::System(id) = self else {
            return Some((Arc::new(BUNDLED), 0));
        };
        let read = || {
            SYSTEM.with_face_data(id, |data, index| -> FontFile {
                (Arc::new(data.to_vec()), index)
            })
        };
        lock(&READ).entry(id).or_insert_with(read).clone()
    }
}

/// The outlines of single characters, for text that comes without a font.
pub(crate) struct Lettering {
    em: f32,
    hinting: Option<HintingInstance>,
    /// The first character that no font has.
    pub missing: Option<char>,
}

impl Lettering {
    /// Outlines are fitted to a grid of `em` dots to the em.
    pub fn new(em: f32) -> Self {
        let hinting = FontRef::new(BUNDLED).ok().and_then(|font| {
            HintingInstance::new(
                &font.outline_glyphs(),
                Size::new(em),
                LocationRef::default(),
                Target::Mono,
            )
            .ok()
        });
        Self {
            em,
            hinting,
            missing: None,
        }
    }

    /// The outline of `c` with y downwards from the baseline, and its advance, in ems. A missing
    /// one is a box.
    pub fn outline(&mut self, c: char) -> (BezPath, f64) {
        let face = Face::with(c).unwrap_or_else(|| {
            self.missing.get_or_insert(c);
            Face::Bundled
        });
        self.outline_in(face, c).unwrap_or_default()
    }

    fn outline_in(&self, face: Face, c: char) -> Option<(BezPath, f64)> {
        let (data, index) = face.file()?;
        let font = FontRef::from_index((*data).as_ref(), index).ok()?;
        self.glyph(face, font.charmap().map(c).unwrap_or(GlyphId::NOTDEF))
    }

    /// The outline and the advance of one glyph of a face, as for [`Self::outline`].
    pub fn glyph(&self, face: Face, glyph: GlyphId) -> Option<(BezPath, f64)> {
        let (data, index) = face.file()?;
        let font = FontRef::from_index((*data).as_ref(), index).ok()?;
        let size = Size::new(self.em);
        let settings = match &self.hinting {
            Some(hinting) if face == Face::Bundled => DrawSettings::hinted(hinting, false),
            _ => DrawSettings::unhinted(size, LocationRef::default()),
        };
        let mut pen = Pen(BezPath::new());
        font.outline_glyphs()
            .get(glyph)?
            .draw(settings, &mut pen)
            .ok()?;
        let advance = font
            .glyph_metrics(size, LocationRef::default())
            .advance_width(glyph)?;
        let em = f64::from(self.em);
        Some((
            Affine::scale_non_uniform(1.0 / em, -1.0 / em) * pen.0,
            f64::from(advance) / em,
        ))
    }
}

struct Pen(BezPath);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.0.quad_to((cx, cy), (x, y));
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.0.curve_to((cx0, cy0), (cx1, cy1), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
