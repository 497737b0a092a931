"""Prints the mean milliseconds that an evaluation spends in the Python client and the server.

Run by zetaopt-bench-evaluation, which sets ZETAOPT_SERVER and gives the number of variables.
"""

import sys
import time
from typing import Any

import valley

import zetaopt


def simulate(request: zetaopt.Request) -> dict[str, Any]:
    x = request.x
    if request.kind == "values":
        return {"objective": valley.objective(x), "constraints": valley.constraints(x)}
    return {"gradient": valley.gradient(x), "products": [valley.product(x, request.weights[0])]}


def main(variables: int) -> None:
    problem = zetaopt.Problem(
        valley.start(variables),
        constraints=variables // 3,
        adjoint=True,
        lower=-valley.BOUND,
        upper=valley.BOUND,
    )
    seconds = 0.0
    with zetaopt.Session(problem) as session:
        request = session.ask()
        while request is not None and request.evaluation <= valley.WARM_UP + valley.TIMED:
            counts = request.evaluation > valley.WARM_UP
            answer = simulate(request)
            began = time.perf_counter()
            session.tell(**answer)
            request = session.ask()
            if counts:
                seconds += time.perf_counter() - began
    if request is None:
        sys.exit("the run ended early")
    print(1000 * seconds / valley.TIMED)


if __name__ == "__main__":
    main(int(sys.argv[1]))
