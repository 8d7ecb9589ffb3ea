"""A variant: the objective is the sum of the completion times. Waiting then never pays."""

from mipsched.single_machine import START


def cost(instance, rows):
    return instance.cost_scale * sum(row["end"] for row in rows)


def timed(instance, order):
    rows, before, free = [], START, 0
    for name in order:
        j = instance.position[str(name)]
        start = max(free + int(instance.setup_time[before, j]), instance.jobs[j].release)
        before, free = j, start + instance.jobs[j].processing_time
        rows.append({"job": name, "start": start, "end": free})
    return rows
