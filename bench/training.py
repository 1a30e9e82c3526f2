"""the network trainer against scikit-learn's MLPRegressor: same rows, same network, one core each."""
import time

import numpy as np
from sklearn.neural_network import MLPRegressor

from common import BUILD, SCRATCH, laneforge, output_of, report

FEATURES, EPOCHS = 40, 30


def main() -> None:
    laneforge("miqp", "generate", "--count", 5000, "-o", SCRATCH)
    path = SCRATCH / "rows"
    fitted = int(output_of(BUILD / "training", SCRATCH, path))
    rows = np.fromfile(path, np.float32).reshape(-1, FEATURES + 2)
    inputs, actions = np.ascontiguousarray(rows[:, :FEATURES]), np.ascontiguousarray(rows[:, FEATURES:])
    peer = MLPRegressor(hidden_layer_sizes=(96, 96, 96), random_state=np.random.RandomState(1))
    spent, history = 0.0, []
    for _ in range(EPOCHS):
        start = time.perf_counter()
        peer.partial_fit(inputs[:fitted], actions[:fitted])
        spent += time.perf_counter() - start
        history.append((float(np.mean((peer.predict(inputs[fitted:]) - actions[fitted:]) ** 2)), spent))
    target, peer_seconds = min(history)
    ours, error = map(float, output_of(BUILD / "training", SCRATCH, path, target).split())
    report(f"scikit-learn's best validation error in {EPOCHS} epochs", target, "")
    report("its time to reach that", peer_seconds, "s")
    report("our validation error", error, "", most=target)
    report("our shortest schedule that reaches it", ours, "s")
    report("ratio", peer_seconds / ours, "x", least=3)
