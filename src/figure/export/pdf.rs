//! A page as a PDF of its own size, with its fonts embedded.

use krilla::Document;
use krilla::geom::Size;
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};

use super::page::{PIXELS_PER_INCH, Page};
use super::{ExportError, svg};

pub fn encode(page: &Page) -> Result<Vec<u8>, ExportError> {
    let [width, height] = page.size.map(|side| (side * 72.0 / PIXELS_PER_INCH) as f32);
    let size = Size::from_wh(width, height).ok_or(ExportError::Crowded)?;
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(page.title.clone()).creator("Nullcline".to_owned()));
    let tree = svg::tree(page)?;
    let mut sheet = document.start_page_with(PageSettings::new(size));
    let mut surface = sheet.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    sheet.finish();
    document.finish().map_err(ExportError::encoding)
}
