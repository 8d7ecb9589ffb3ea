"""A variant: some jobs must end before others start. `extra` is {"precedences": [[first, second], ...]}."""


def pairs(instance):
    """As positions."""
    return [[instance.position[str(job)] for job in pair] for pair in instance.extra.get("precedences", [])]


def broken(instance, rows):
    place = {str(row["job"]): k for k, row in enumerate(rows)}
    for first, second in instance.extra.get("precedences", []):
        if place[str(first)] > place[str(second)]:
            yield f"job {second} runs before job {first}, which must precede it"


def draw(instance, random):
    ids = random.sample([job.id for job in instance.jobs], instance.size)
    chosen = (sorted(random.sample(range(instance.size), 2)) for _ in range(instance.size // 2))
    return {"precedences": [[ids[i], ids[j]] for i, j in chosen]}
