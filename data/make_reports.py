"""Write a report for each site in sites.yml whose data can be had."""

import re
from pathlib import Path

from lib.records.datasets import Unavailable
from lib.reports.job import run_job
from lib.reports.runner import write_report
from lib.reports.site_list import read_list

for entry in read_list(Path(__file__).with_name("sites.yml")):
    folder = Path("reports", re.sub(r"\W+", "-", entry.name.lower()))
    try:
        write_report(run_job(entry.sources, name=entry.name, **entry.options), folder)
        print(f"Wrote {folder / 'report.html'}")
    except Unavailable as error:
        print(f"Left out {entry.name}. {error}")
