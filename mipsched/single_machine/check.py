"""The checker. It reads the rules straight off the data and uses no method's code."""

from ..core.errors import ScheduleFault, Violation
from ..core.schedule import Cost, Schedule, in_user_units, whole_field
from .instance import START, SingleMachine


def check(instance: SingleMachine, schedule: Schedule) -> Cost:
    """Return a schedule's cost, or raise ScheduleFault with the first rule that it breaks."""
    unscheduled = {str(job.id): index for index, job in enumerate(instance.jobs)}
    previous, free_at = START, 0
    earliness = tardiness = setups = 0
    for number, row in enumerate(schedule.rows, 1):
        name = str(row.get("job"))
        if name not in unscheduled:
            cause = "runs twice" if name in instance.position else "is not in the instance"
            raise ScheduleFault(f"row {number}: job {name} {cause}")
        index = unscheduled.pop(name)
        job = instance.jobs[index]
        start, end = whole_field(row, "start", f"job {name}"), whole_field(row, "end", f"job {name}")
        if end - start != job.processing_time:
            lengths = {"given": end - start, "needed": job.processing_time}
            sentence = "job {0} runs for {given}, but takes {needed}"
            raise ScheduleFault.of(Violation("duration", sentence, (name,), facts=lengths))
        if start < job.release:
            times = {"start": start, "release": job.release}
            sentence = "job {0} starts at {start}, before its release at {release}"
            raise ScheduleFault.of(Violation("release", sentence, (name,), times=times))
        ready = free_at + int(instance.setup_time[previous, index])
        if start < ready:
            jobs = (name,) if previous == START else (name, str(instance.jobs[previous].id))
            after = "its initial setup" if previous == START else "job {1} and its setup"
            sentence = "job {0} starts at {start}, but " + after + " can end no sooner than {ready}"
            raise ScheduleFault.of(Violation("setup", sentence, jobs, times={"start": start, "ready": ready}))
        if end < job.due_from:
            earliness += job.earliness_weight * (job.due_from - end)
        if end > job.due:
            tardiness += job.tardiness_weight * (end - job.due)
        setups += int(instance.setup_cost[previous, index])
        previous, free_at = index, end
    if unscheduled:
        more = f" and {len(unscheduled) - 1} more" if len(unscheduled) > 1 else ""
        raise ScheduleFault(f"the schedule leaves out job {next(iter(unscheduled))}{more}")
    parts = {"earliness_cost": earliness, "tardiness_cost": tardiness, "setup_cost": setups}
    figures = {name: in_user_units(value, instance.cost_scale) for name, value in parts.items()}
    return Cost((earliness + tardiness + setups,), figures)
