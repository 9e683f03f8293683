"""The five systems as a SciPy user would write them, on solve_ivp's DOP853.

Each function gives the state at `span`. Its defaults are the gallery model's."""
import bisect
from math import cos, exp, pi, sin
from typing import Any, Callable, Sequence

import numpy as np
from scipy.integrate import solve_ivp

State = Sequence[float]
Field = Callable[[float, State], State]

SAME_INSTANT = 1e-11


def flow(field: Field, start: float, end: float, state: State, rtol: float, **options: Any) -> Any:
    options.setdefault("atol", rtol * 1e-2)
    result = solve_ivp(field, (start, end), state, method="DOP853", rtol=rtol, **options)
    if not result.success:
        raise ArithmeticError(result.message)
    return result


def holling(span: float, rtol: float, h: float = 0.35, c: float = 0.1) -> State:
    def field(t: float, state: State) -> State:
        x, y = state
        return x * (1 - x) - x * x * y / ((0.1 + x) * (0.01 + x)), y * (0.4 - 0.4 * y / x)

    def threshold(t: float, state: State) -> float:
        return state[1] - h

    threshold.terminal, threshold.direction = True, 1  # type: ignore[attr-defined]
    t, state = 0.0, (0.2, 0.1)
    while t < span:
        result = flow(field, t, span, state, rtol, events=threshold)
        t, (x, y) = result.t[-1], result.y[:, -1]
        state = (x + c - 0.2 * x, y - 0.2) if result.status == 1 else (x, y)
    return state


def pest(span: float, rtol: float, tau: float = 2, u1: float = 0.6) -> State:
    def field(t: float, state: State) -> State:
        x, y1, y2 = state
        return x - 0.1 * x * x - x * y2, 0.6 * x * y2 - 0.7 * y1, 0.5 * y1 - 0.3 * y2

    t, state, k = 0.0, np.array([1, 0.5, 0.5]), 0
    while t < span:
        sprays = k % 2 == 0
        due = (k // 2 + (0.4 if sprays else 1)) * tau
        state = flow(field, t, min(due, span), state, rtol, atol=0).y[:, -1]
        if due < span + SAME_INSTANT:
            state = state * (0.5, 0.9, 0.8) if sprays else state + (0, u1, 0.4)
        t, k = due, k + 1
    return list(state)


def delay(span: float, rtol: float, tau1: float = 0.7, mu: float = 0.5) -> State:
    """The method of steps, in the scenario `delayed`. Stretches end on each stocking and on its
    first two echoes, and the error control is left the fainter ones."""
    births, tau = 0.95 * 2, 0.5
    survival = births * exp(-0.1 * tau1)
    ends, pieces = [0.0], [lambda t: (1.1, 0, 1.1)]
    lo = hi = 0.0

    def field(t: float, state: State) -> State:
        x1, x2, x3 = state
        old = pieces[bisect.bisect_left(ends, min(max(t - tau1, lo), hi))](t - tau1)
        matured = survival * old[0] * old[2]
        return x1 * (1 - x1 - 2 * x3), births * x1 * x3 - matured - 0.1 * x2, matured - 0.5 * x3

    stockings = tau * np.arange(span // tau + 1)
    breaks = np.sort(np.concatenate([stockings + echo * tau1 for echo in range(3)] + [[span]]))
    t, state = 0.0, np.array([1.1, births * 1.21 * (1 - exp(-0.1 * tau1)) / 0.1, 1.1])
    for due in breaks[breaks <= span]:
        while t < due - SAME_INSTANT:
            end = due if due < t + tau1 + SAME_INSTANT else t + tau1
            lo, hi = t - tau1 + SAME_INSTANT, min(end - tau1 - SAME_INSTANT, t)
            result = flow(field, t, end, state, rtol, dense_output=True)
            t, state = end, result.y[:, -1]
            ends.append(end)
            pieces.append(result.sol)
            if abs(t - tau * round(t / tau)) < SAME_INSTANT:
                state = state + (mu, 0, 0)
    return list(state)


def seasonal(span: float, rtol: float, eps: float = 0.6, a: float = 0.3) -> State:
    def field(t: float, state: State) -> State:
        x, y1, y2 = state
        s, c = 1 + eps * sin(pi / 2 * t), 1 + eps * cos(pi / 2 * t)
        eaten = a * x * y2
        return (s * (2 * x - eaten + 0.5) - c * x * x,
                s * (1.4 * y2 + 0.8 * c * eaten - y1) - c * y1 * (0.1 + 0.1 * y1),
                s * y1 - c * y2 * (0.1 + 0.5 * y2))

    return list(flow(field, 0, span, (1, 1, 1), rtol).y[:, -1])


def refuge(span: float, rtol: float, size: float = 0.02) -> State:
    """The field is continuous at x = R, so the switch is left to the error control."""
    def field(t: float, state: State) -> State:
        x, y = state
        exposed = max(x - size, 0)
        response = exposed * exposed / (0.01 + exposed * exposed)
        return x * (1 - x) - y * response - 0.1 * exposed, y * (-0.7 + 0.8 * response)

    return list(flow(field, 0, span, (0.6, 0.2), rtol).y[:, -1])
