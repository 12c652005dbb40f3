"""Work on every drifter of a fleet: fitting, summaries, models and validation."""

from sstcore.fleetwide._answers import (
    describe_days,
    describe_matches,
    describe_offsets,
    write_days,
    write_matches,
    write_offsets,
)
from sstcore.fleetwide._batch import BatchReport, fit_fleet
from sstcore.fleetwide._comparing import CLOSE_KM, Comparison, compare
from sstcore.fleetwide._in_memory import fleet_dataset
from sstcore.fleetwide._matching import match, match_points
from sstcore.fleetwide._models import (
    compare_fleet_methods,
    compare_fleet_models,
    pool_model_residuals,
    sweep_fleet,
)
from sstcore.fleetwide._reaches import checked_distance
from sstcore.fleetwide._repeating import repeat_run
from sstcore.fleetwide._resolutions import read_resolutions
from sstcore.fleetwide._screening import screen_in_parallel
from sstcore.fleetwide._selection import (
    DROGUE_STATES,
    Box,
    Selection,
    box_width,
    day_text,
    parse_region,
    region_text,
    selected_track,
    thinned_track,
)
from sstcore.fleetwide._side_tables import POINT_OPTIONS, Points, read_offsets, read_points
from sstcore.fleetwide._summary import MAPS, FleetSummary, counts_of, settings_of, subject_of
from sstcore.fleetwide._summary_files import write_summary
from sstcore.fleetwide._tasks import FleetRun, RunOptions
from sstcore.fleetwide._validation import Validation, compared_counts, compared_means, validate
from sstcore.fleetwide._warming import days_of, warming
