"""models/default's decisions against a Bonmin solve, and its vote against svm_predict."""
from common import BUILD, ROOT, output_of, report
from solver import against_bonmin


def main() -> None:
    timings = output_of(BUILD / "timings", "planner", ROOT / "models/default")
    decision, inputs, vote, libsvm = map(float, timings.split())
    report("a whole accepted decision: classify, roll out, check", 1e6 * decision, "us")
    report("Bonmin's mean solve over that", against_bonmin()[:, 2].mean() / decision, "x", least=2000)
    report("svm_predict", 1e6 * libsvm, "us")
    report("our vote on the same inputs", 1e6 * vote, "us")
    report("ratio", libsvm / vote, "x", least=3)
    report("making those inputs, which both need first", 1e6 * inputs, "us")
