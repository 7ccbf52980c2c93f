from facetd.run.job import Job


def run_file(path, *, registry, library, name=None, **options):
    """Solve a file as the daemon does: a failure becomes a result with the status `error`."""
    job = Job(registry, library, **options)
    with job.recording_errors():
        job.run(path, name)
    return job.result
