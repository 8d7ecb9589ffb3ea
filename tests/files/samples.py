"""A small file of our own in each format: its name, with any selector, and its text."""

import mipsched
from mipsched.core.registry import all_problems
from mipsched.files.json_files import dump_json, instance_to_json

SAMPLES = {
    "json": (
        "a.json",
        """{"format": "mipsched/1", "problem": "single-machine", "name": "week",
 "jobs": [{"id": "A", "processing_time": 12, "release": 1, "due": 30, "due_from": 25,
           "earliness_weight": 2.5},
          {"id": "B", "processing_time": 7, "due": -40}],
 "setup_times": [[0, 4], [9, 0]], "setup_costs": [[0, 100], [250, 0]], "initial_setup_times": [0, 3]}
""",
    ),
    "cicirello_wtsds": (
        "a.instance",
        "Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification\n"
        "Process Times:\n12\n7\nWeights:\n3\n0\nDuedates:\n30\n5\n"
        "Setup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t4\n1\t0\t9\nEnd Problem Specification\n",
    ),
    "rubin_gagne": ("a.txt", "2 0 0\n12 7\n30 -5\n1 2\n0 4\n9 0\n"),
    "family_setups_tardiness": (
        "a.txt",
        "Problem Instance: 1\nNumber of jobs: 2\nNumber of families: 2\nProcessing times: [12, 7]\n"
        "Due dates: [30, -5]\nSetup times: [[0, 9], [4, 0]]\nFamilies: [1, 0]\n",
    ),
    "et_windows_setups": ("a.dat", "2\n1 12 25 30 2 5\n2 7 -3 5 0 1\n0 4\n9 0\n"),
    "orlib_common_due_date": ("sch2.txt#2@0.5", "2\n1\n3 1 1\n2\n12 2 5\n7 0 1\n"),
    "orlib_wt": ("wt2.txt#2", "1 1 1 1 1 1\n12 7 3 1 30 5\n"),
    "jsplib": ("shop", "2 2\n0 3 1 2\n1 4 0 1\n"),
    "jobshop_time_lags": ("lags", "2 2\n0 3 1 2\n1 4 0 1\nTL=\n0 5 0 0\n1 2 0 0\n"),
    "vallada_ruiz": ("i.txt", "2 2 1\n2\n0 3 1 4\n0 5 1 6\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n"),
    "brucker_thiele": ("t.dat", "2 2 2\n2 3 1 1 2 2 1\n1 4 2 2\n1 1\n0 2\n3 0\n1 2\n0\n0\n"),
    "fattahi_fjsp_sdst": ("f.fjs", "2 1 1.0\n1 1 1 3\n1 1 1 4\n0 2\n5 0\n"),
    "parallel_wt": ("wt2-2m-1.txt", "2\n12 7\n3 1\n30 5\n"),
    "jit_jobshop": ("jit.txt", "2 2\n0 3 9 0.5 1.25 1 2 12 0.1 0.4\n1 4 5 0.3 0.3 0 1 8 0.2 0.9\n"),
    "pigment_psp": ("p.psp", "4\n2\n0 1 0 1\n0 0 1 0\n3\n0 20\n7 0\n13\n"),
    "table": (
        "a.csv",
        "id,duration (min),due,due from,weight,family\nA,12,30,0:25,2.5,x\nB,7,1h 5m,,1,y\n",
    ),
}


def _as_json(kind):
    instance = mipsched.generate(kind, 2)
    return "made.json", dump_json(instance_to_json(instance))


# A name's first word is its format. Every problem's own JSON is mutated too.
SAMPLES |= {
    f"json {problem.name}": _as_json(next(iter(problem.generators)))
    for problem in all_problems()
    if problem.name != "single-machine"
}


def saved(folder, name, content):
    """Write a sample and return the name to read it by."""
    (folder / name.partition("#")[0]).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name
