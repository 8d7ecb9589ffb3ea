"""A variant: at most `longest` jobs of one product run in a row.

`extra` is {"products": {job: product, ...}, "longest": 2}.
"""

from itertools import groupby


def broken(instance, rows):
    products, longest = instance.extra["products"], instance.extra["longest"]
    for product, campaign in groupby(rows, lambda row: products[str(row["job"])]):
        if (length := len(list(campaign))) > longest:
            yield f"{length} jobs of {product} run in a row, where at most {longest} may"


def draw(instance, random):
    products = {str(job.id): random.choice(["red", "green", "blue"]) for job in instance.jobs}
    return {"products": products, "longest": random.randint(1, 3)}
