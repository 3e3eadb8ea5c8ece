"""Uploading a log: choose it, see what it would do, and confirm. It then becomes a post."""

from fastapi import Depends, HTTPException, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.file_limits import MEGABYTE
from relgrowth.tasks.program.inbox import LOG_SUFFIXES
from relgrowth.tasks.review import cures, preview
from relgrowth.triggers import posts
from relgrowth.triggers.pages import answers, forms, updating
from relgrowth.triggers.pages.forms import Change
from relgrowth.triggers.pages.site import Visit, Visiting
from relgrowth.triggers.pages.waiting_uploads import Upload
from relgrowth.wording import logs

routes = answers.router("/programs/{program}")
routes.dependencies.append(Depends(forms.require_may_change))


@routes.get("/upload")
def choose(visit: Visiting) -> Response:
    return _form(visit)


@routes.post("/upload")
async def receive(visit: Visiting) -> Response:
    form = await forms.read(visit.request, visit.session, visit.site.limit)
    try:
        return await run_in_threadpool(_keep_waiting, visit, form.get("file"))
    finally:
        await form.close()


@routes.get("/upload/{key}")
def look_over(visit: Visiting, key: str) -> Response:
    upload = _waiting(visit, key)
    with upload.lock:
        if upload.confirmed:
            return visit.redirect()
        found = preview.of(visit.folder, visit.settings.config, upload.name, upload.path)
    return visit.page("preview", "upload", preview=found, upload_key=key, cures=cures, logs=logs)


@routes.post("/upload/{key}")
async def confirm(visit: Visiting, key: str, form: Change) -> Response:
    replace = forms.text(form, "how") == "replace"
    await run_in_threadpool(_post, _waiting(visit, key), key, replace)
    return await updating.then_show(visit)


def _form(visit: Visit, problem: str | None = None) -> Response:
    limit = visit.site.limit / MEGABYTE
    code = 400 if problem else 200
    return visit.page("upload", "upload", code, problem=problem, limit=limit, suffixes=LOG_SUFFIXES)


def _keep_waiting(visit: Visit, file: UploadFile | str | None) -> Response:
    if not isinstance(file, UploadFile) or not file.filename:
        return _form(visit, "Choose a file first.")
    if (file.size or 0) > visit.site.limit:
        raise forms.too_large(visit.site.limit)
    if not file.size:
        return _form(visit, "The file is empty. Save it again, and choose it anew.")
    try:
        posts.check_name(file.filename)
    except RelgrowthError as error:
        return _form(visit, str(error))
    key = visit.site.uploads.add(visit.folder, file.filename, file.file)
    return visit.redirect(f"upload/{key}")


def _waiting(visit: Visit, key: str) -> Upload:
    if upload := visit.site.uploads.find(visit.folder, key):
        return upload
    raise HTTPException(
        404, "An upload waits for an hour at most, and this one is gone. Upload the file again."
    )


def _post(upload: Upload, key: str, replace: bool) -> None:
    """A second click on the button does nothing."""
    with upload.lock:
        if upload.confirmed:
            return
        with posts.Incoming(upload.folder) as incoming, upload.path.open("rb") as file:
            while chunk := file.read(MEGABYTE):
                incoming.write(chunk)
            # With a key of its own, it does what was shown even if these bytes have come before.
            incoming.keep(upload.name, replace=replace, key=key)
        upload.confirmed = True
        upload.path.unlink(missing_ok=True)
