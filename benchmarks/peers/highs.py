"""The MIP solver of HiGHS."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.measuring import timed
from benchmarks.peers.answer import Answer
from facetd.api import Model


def solve(model: Model, time_limit: float) -> Answer:
    # HiGHS fixes its number of threads at the first run of the calling thread, so use a new one.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(_solve, model, time_limit).result()


def _solve(model: Model, time_limit: float) -> Answer:
    import highspy

    keys = model.keys()
    variables, columns = model.variables(keys), model.columns(keys)
    lp = highspy.HighsLp()
    lp.row_lower_, lp.row_upper_ = model.row_bounds()
    lp.num_col_, lp.num_row_ = len(keys), len(lp.row_lower_)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = variables[:3]
    lp.integrality_ = [highspy.HighsVarType(int(integer)) for integer in variables.integer]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = columns
    lp.offset_ = model.offset
    lp.sense_ = highspy.ObjSense.kMinimize if model.sense == "min" else highspy.ObjSense.kMaximize
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": time_limit}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    seconds, _ = timed(highs.run)
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        return Answer(seconds, highs.getObjectiveValue())
    if status == highspy.HighsModelStatus.kInfeasible:
        return Answer(seconds, None)
    if status == highspy.HighsModelStatus.kTimeLimit:
        return Answer(min(seconds, time_limit), None)
    raise RuntimeError(f"HiGHS ended with {status}")
