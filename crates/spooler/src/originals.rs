//! The pages of a stored job that layout changed, as they were before.

use dotline_raster::Source;

use crate::preview::{not_rendered, render_once};
use crate::recipe::{DOCUMENT_PASSWORD, Recipe};
use crate::render_process::Extra;
use crate::{Error, Job, JobId, JobKind, Originals, Spooler, dates, lock};

impl Spooler {
    /// Shows the pages of a rendered job that layout changed. Nothing is stored for this, so the
    /// job is rendered once more, in turn with previews.
    pub fn job_originals(&self, id: JobId) -> Result<Originals, Error> {
        let _turn = self.preview_turn()?;
        let job = lock(&self.0.store).job(id)?;
        // The parts of a stream are plain text or raw bytes.
        if job.kind != JobKind::Document || job.part.is_some() {
            return Ok(Originals::default());
        }
        let (folder, limits) = (&self.0.folder, self.0.setup().limits);
        let recipe = self.last_recipe(&job)?;
        // The renderer reads files, and a small job's may be packed at any moment.
        let mut copies = Vec::new();
        for number in 1..=job.documents {
            let (mut document, _) = lock(&self.0.store).open_document(id, number)?;
            let mut copy = tempfile::NamedTempFile::new_in(folder.incoming())?;
            std::io::copy(&mut document, &mut copy)?;
            copies.push(copy.into_temp_path());
        }
        let (rendered, _) = render_once(
            dates::facts_of(&job),
            Source::Documents(copies.iter().map(|copy| copy.to_path_buf()).collect()),
            recipe,
            limits,
            &folder.incoming(),
            Extra::Originals,
            &self.1,
        )?;
        Ok(rendered.originals)
    }

    /// What a job was rendered for, with the password of its documents. Its printer may have
    /// changed or gone since.
    fn last_recipe(&self, job: &Job) -> Result<Recipe, Error> {
        let recipe = job.recipe.clone().filter(|_| job.rendered);
        let mut recipe = recipe.ok_or_else(|| not_rendered(job.id))?;
        if job.has_password {
            let password = match self.0.folder.read_password(job.id) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                    return Err(Error::NotPossible(format!(
                        "the `document-password` of job {} was erased when it ended, so its pages \
                         cannot be shown",
                        job.id
                    )));
                }
                password => password?,
            };
            recipe.options.insert(DOCUMENT_PASSWORD.into(), password);
        }
        Ok(recipe)
    }
}

#[cfg(test)]
mod tests {
    use dotline_raster::Summary;

    use super::*;
    use crate::tests::{job, job_with, spooler, upload};
    use crate::{NewJob, OptionMap};

    #[test]
    fn a_test_page_a_part_of_a_stream_and_a_raw_job_have_no_originals() {
        let folder = tempfile::tempdir().unwrap();
        let spooler = spooler(folder.path());
        let test_page = NewJob {
            kind: JobKind::TestPage,
            ..job()
        };
        spooler.submit(&test_page, None).unwrap();
        let mut scale = spooler.stream(job());
        scale.write(b"1 kg\n").unwrap();
        scale.flush(JobKind::Document).unwrap();
        spooler.create(&job()).unwrap();
        lock(&spooler.0.store).set_kind(3, JobKind::Raw).unwrap();
        for id in 1..=3 {
            assert_eq!(spooler.job_originals(id).unwrap(), Originals::default());
        }
        assert!(matches!(spooler.job_originals(4), Err(Error::NoJob(4))));
    }

    #[test]
    fn a_job_is_shown_as_it_was_rendered_and_a_locked_one_only_until_it_ends() {
        let folder = tempfile::tempdir().unwrap();
        let spooler = spooler(folder.path());
        let refusal = || spooler.job_originals(1).unwrap_err().to_string();
        let locked = job_with("panel", DOCUMENT_PASSWORD, "Sesame");
        let document = upload(&spooler, b"%PDF-").unwrap();
        let waiting = spooler.submit(&locked, document).unwrap();
        assert!(refusal().contains("not rendered"));

        let mut recipe = Recipe {
            heading: String::new(),
            model: "escpos-58".into(),
            options: OptionMap::from([("layout".into(), "flow".into())]),
        };
        lock(&spooler.0.store)
            .set_rendered(&waiting, &recipe, &Summary::default())
            .unwrap();
        recipe.options.extend(locked.options);
        let rendered = spooler.job(1).unwrap();
        assert_eq!(spooler.last_recipe(&rendered).unwrap(), recipe);

        spooler.cancel(1).unwrap();
        assert!(refusal().contains("was erased when it ended"));
    }
}
