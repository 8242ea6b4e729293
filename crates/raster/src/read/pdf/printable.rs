//! The print flag of annotations.
//!
//! The renderer draws the annotations that a screen shows, and cannot be told to draw others. So
//! where paper differs from the screen, the file gets an incremental update in memory, whose pages
//! list only what prints.

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Array, Dict, FromBytes, MaybeRef, Name, Object};
use hayro::hayro_syntax::page::Page;
use memchr::memmem;

const HIDDEN: u32 = 1 << 1;
const PRINT: u32 = 1 << 2;
const NO_VIEW: u32 = 1 << 5;

/// A page's annotations, each with its entry in the list. Entries that lead nowhere are passed over.
pub(super) fn annotations_of<'a>(page: &Page<'a>) -> Vec<(MaybeRef<Object<'a>>, Dict<'a>)> {
    let list = page.raw().get::<Array>(b"Annots").unwrap_or_default();
    let mut annotations = Vec::new();
    for entry in list.raw_iter() {
        let annotation = match &entry {
            MaybeRef::Ref(to) => page.xref().get::<Dict>((*to).into()),
            MaybeRef::NotRef(object) => object.clone().into_dict(),
        };
        annotations.extend(annotation.map(|annotation| (entry, annotation)));
    }
    annotations
}

/// Whether an annotation belongs on paper.
pub(super) fn prints(annotation: &Dict) -> bool {
    match annotation.get::<u32>(b"F") {
        Some(flags) => flags & (PRINT | HIDDEN) == PRINT,
        // Programs that fill forms in often forget the flags, and a form is useless without its
        // values.
        None => annotation.get::<Name>(b"Subtype").as_deref() == Some(b"Widget"),
    }
}

fn is_drawn_wrongly(annotation: &Dict) -> bool {
    let is_on_screen = annotation.get::<u32>(b"F").unwrap_or(0) & (HIDDEN | NO_VIEW) == 0;
    annotation.contains_key(b"AP") && is_on_screen != prints(annotation)
}

/// The file with its update, or `None` if it needs none.
pub(super) fn updated(bytes: &[u8], pdf: &Pdf) -> Option<Vec<u8>> {
    let mut update = b"\n".to_vec();
    let mut table = String::new();
    for page in pdf.pages().iter() {
        if let (Some(id), Some(entries)) = (page.raw().obj_id(), printable_page(page)) {
            let (number, generation) = (id.obj_number, id.gen_number);
            let offset = bytes.len() + update.len();
            table += &format!("{number} 1\n{offset:010} {generation:05} n \n");
            update.extend(format!("{number} {generation} obj\n").bytes());
            update.extend(entries);
            update.extend(b"\nendobj\n");
        }
    }
    if table.is_empty() {
        return None;
    }
    let offset = bytes.len() + update.len();
    // Where the file's own table is broken, the parser searches for objects, and the last of each
    // number counts.
    if let Some(trailer) = next_trailer(bytes) {
        update.extend(format!("xref\n{table}trailer\n").bytes());
        update.extend(trailer);
        update.extend(format!("\nstartxref\n{offset}\n%%EOF\n").bytes());
    }
    Some([bytes, &update].concat())
}

/// The page's dictionary with the annotations that print, if the renderer would draw others.
fn printable_page(page: &Page) -> Option<Vec<u8>> {
    let annotations = annotations_of(page);
    // The renderer stops at the first entry that is no annotation.
    let reached = page.raw().get::<Array>(b"Annots")?.iter::<Dict>().count();
    let is_wrong = annotations.iter().any(|(_, it)| is_drawn_wrongly(it));
    if !is_wrong && reached == annotations.len() {
        return None;
    }
    let mut list = b"/Annots[".to_vec();
    for (entry, annotation) in annotations {
        if !prints(&annotation) {
            continue;
        }
        match entry {
            // A reference keeps encrypted text readable, since its key depends on the object's
            // number.
            MaybeRef::Ref(to) if !is_drawn_wrongly(&annotation) => {
                list.extend(format!(" {} {} R", to.obj_number, to.gen_number).bytes());
            }
            _ => list.extend(overridden(&annotation, format!("/F {PRINT}").as_bytes())?),
        }
    }
    list.push(b']');
    overridden(page.raw(), &list)
}

/// The file's last trailer, made to point back at its table.
fn next_trailer(bytes: &[u8]) -> Option<Vec<u8>> {
    const KEYWORD: &[u8] = b"startxref";
    let after = bytes[memmem::rfind(bytes, KEYWORD)? + KEYWORD.len()..].trim_ascii_start();
    let digits = after.split(|byte| !byte.is_ascii_digit()).next()?;
    let offset: usize = str::from_utf8(digits).ok()?.parse().ok()?;
    // The first dictionary from there on is the trailer, after a table as well as before a stream.
    let table = bytes.get(offset..)?;
    let trailer = Dict::from_bytes(&table[memmem::find(table, b"<<")?..])?;
    overridden(&trailer, format!("/Prev {offset}").as_bytes())
}

/// The text of a dictionary with one more entry. Of two entries with one key, the parser takes the
/// last.
fn overridden(entries: &Dict, entry: &[u8]) -> Option<Vec<u8>> {
    Some([entries.data().strip_suffix(b">>")?, b"\n", entry, b">>"].concat())
}
