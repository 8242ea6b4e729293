//! Where Unicode's rules let a line end, for plain text and for styled text alike.

use unicode_segmentation::UnicodeSegmentation;

/// Each cluster of a text with its place, and whether a line may start with it. The text is read no
/// further than the clusters are.
pub(super) fn clusters(text: &str) -> impl Iterator<Item = (usize, &str, bool)> {
    let mut breaks = unicode_linebreak::linebreaks(text)
        .map(|(at, _)| at)
        .peekable();
    text.grapheme_indices(true).map(move |(at, cluster)| {
        let mut may_break = false;
        while breaks.next_if(|&place| place <= at).is_some() {
            // A soft hyphen does not print, so a word is not divided at it.
            may_break = !text[..at].ends_with('\u{ad}');
        }
        (at, cluster, may_break)
    })
}
