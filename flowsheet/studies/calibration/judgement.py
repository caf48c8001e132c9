"""Which readings of a log to believe, and how far, when the model itself is imperfect.

Among hundreds of rows any small error of the model is significant. So the whole log counts here as
one operating point, and an instrument is faulty only if its offset is large beside both its own
deviation and the errors that the model shows elsewhere. All is judged on the linearised model.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from flowsheet.studies.calibration.fit import Weighting, prior_rows
from flowsheet.studies.calibration.model import State
from flowsheet.studies.calibration.patterns import Patterns, typical_size
from flowsheet.studies.calibration.result import Suspect
from flowsheet.system.evaluator import Floats, Mask

_SPIKE = 6.0  # In the scatter among like rows.
_EPISODE = 15.0  # The same, for one that lasts: it may be the plant, on a day of its own.
_MOST_SPIKES = 0.25  # Of an instrument's readings; more are its way of behaving.
_ROBUST_FROM = 3.0  # In the typical misfit; larger ones count only in proportion.
_FAULT = 3.0  # Standard errors of an offset, with the log as one point.
_GROSS_FAULT = 6.0  # Needed to leave one out, if the model errs by more than the deviations.
_LEAST_ERROR = 0.8  # In deviations: sound instruments have offsets of their own.
_LEAST_VISIBLE = 0.1  # Of an offset's square. The rest can pass for a change of the inputs.
_RIVAL_MARGIN = 4.0
_MOST_LEFT_OUT = 1 / 3  # Of the instruments.
_LOOK_AHEAD = 2
_MOST_INDEPENDENT = 10  # However long a log is, it shows the model's errors in few ways.


@dataclass(frozen=True)
class Judgement:
    """`flagged` are the readings that the `suspects` cover."""

    weighting: Weighting
    suspects: list[Suspect]
    flagged: Mask
    is_imperfect: bool


class _Linear:
    """The linearised fit to the readings `used`, with the whole log as one point.

    `model_error`, in deviations, sets what the priors weigh against that.
    """

    def __init__(self, state: State, used: Mask, weights: Floats, model_error: float) -> None:
        model, space = state.model, state.model.space
        self._state, self._used = state, used
        sizes = space.sizes(state.values)
        self._scale = used * np.sqrt(weights / len(state.solved.cases)) / state.deviation
        priors, from_priors = prior_rows(state, np.minimum(space.prior, space.plausible))
        matrix = np.vstack([state.jacobian * self._scale[:, None], model_error * priors]) * sizes
        target = np.concatenate([state.misfit * self._scale, model_error * from_priors])
        responses, strengths, changes = np.linalg.svd(matrix, full_matrices=False)
        seen = strengths > 1e-8 * max(strengths[0], 1.0)
        responses, pull = responses[:, seen], responses[:, seen].T @ target
        step = sizes * (changes[seen].T @ (pull / strengths[seen]))
        self.misfits: Floats = (state.misfit - state.jacobian @ step) / state.deviation
        self._responses = responses[: len(model.measured)]

    def offsets(self) -> tuple[Floats, Floats, Floats]:
        """For each instrument: its offset if free, what that gains, and the visible share."""
        model, scale = self._state.model, self._scale

        def summed(values: Floats) -> Floats:
            return np.bincount(model.column, values * scale, len(model.data.names)).astype(float)

        whole = summed(scale)
        visible = whole - sum(summed(response) ** 2 for response in self._responses.T)
        visible = np.where(visible > 1e-9 * whole, visible, np.inf)
        pull = summed(self.misfits * self._state.deviation * scale)
        return pull / visible, pull**2 / visible, visible / np.maximum(whole, 1e-300)


def _robust_weights(misfits: Floats, used: Mask) -> Floats:
    """Huber's. The typical misfit is a root mean square to which no reading adds too much."""
    sizes = np.abs(misfits[used])
    limit = _ROBUST_FROM * max(typical_size(sizes), 1.0)
    for _ in range(5):
        limit = _ROBUST_FROM * max(float(np.sqrt(np.mean(np.minimum(sizes, limit) ** 2))), 1.0)
    return limit / np.maximum(np.abs(misfits), limit)


def _size(variances: Floats) -> float:
    known = variances[~np.isnan(variances)]
    return float(np.sqrt(known.mean())) if len(known) else 0.0


class _Judge:
    def __init__(self, state: State) -> None:
        self.state, self.model, self.patterns = state, state.model, Patterns(state)
        self.even = np.ones(len(state.misfit))

    def fitted(self, used: Mask, robust: bool) -> tuple[_Linear, Floats, Floats, bool]:
        """The fit, its weights, the model's error in each instrument, and whether it is real."""
        noise = 1 / len(self.state.solved.cases)
        weights, error = self.even, np.sqrt(noise)
        for _ in range(4 if robust else 2):
            linear = _Linear(self.state, used, weights, error)
            weights = _robust_weights(linear.misfits, used) if robust else weights
            variances, is_real = self.patterns.shared(linear.misfits * np.sqrt(weights), used)
            error = np.sqrt(noise + is_real * _size(variances) ** 2 / _MOST_INDEPENDENT)
        return linear, weights, variances, is_real

    def spikes(self) -> tuple[Mask, Floats]:
        state, column = self.state, self.model.column
        misfits, patterns = self.fitted(state.known, robust=True)[0].misfits, self.patterns
        jumps = patterns.jumps(misfits, state.known, patterns.by_load)
        is_brief = patterns.jumps(misfits, state.known, patterns.by_time) > _SPIKE
        found = jumps > np.where(is_brief, _SPIKE, _EPISODE)
        shares = np.bincount(column, found) / np.maximum(np.bincount(column, state.known), 1)
        return found & (shares[column] <= _MOST_SPIKES), jumps

    def faults(self, used: Mask, leave_out: bool) -> list[Suspect]:
        """The best candidate is set aside and the search repeats, so that none hides another."""
        model, data, rows = self.model, self.model.data, len(self.state.solved.cases)
        is_open = np.array([data.offsets.get(name) != 0 for name in data.names])
        most = _MOST_LEFT_OUT * len(np.unique(model.column[used]))
        steps: list[list[Suspect]] = []
        confirmed = convicted = 0
        while len(steps) < confirmed + _LOOK_AHEAD:
            _, gains, shares = _Linear(self.state, used, self.even, _LEAST_ERROR).offsets()
            gains = gains * (is_open & (shares > _LEAST_VISIBLE) & np.isfinite(shares))
            best = int(gains.argmax())
            own, rest = used & (model.column == best), used & (model.column != best)
            if gains[best] < (_FAULT * _LEAST_ERROR) ** 2 or not rest.any():
                break
            after, _, variances, is_real = self.fitted(rest, robust=False)
            mean = float(after.misfits[own].mean())
            unsteady = self.patterns.shared(after.misfits - mean, own)[0][best]
            error = _size(variances) * is_real
            doubt = max(error, _LEAST_ERROR)
            offsets, gains, _ = _Linear(self.state, used, self.even, doubt).offsets()
            scores = np.sqrt(gains) / doubt
            margin = _RIVAL_MARGIN * (error**2 / _MOST_INDEPENDENT + 1 / rows)
            is_rival = is_open & (gains > gains[best] - margin)
            blamed = [best, *(int(i) for i in np.flatnonzero(is_rival) if i != best)]
            is_clear = len(blamed) == 1 and len(steps) + 1 <= most
            steps.append(
                [
                    Suspect.of(data, i, None, offsets[i], scores[i], leave_out and is_clear, blamed)
                    for i in blamed
                ]
            )
            if unsteady * _FAULT**2 > mean**2:  # A fault is the same in all rows.
                break
            if scores[best] > _FAULT and (is_clear or confirmed == len(steps) - 1):
                confirmed = len(steps)
                convicted = len(steps) if error < 1 or scores[best] > _GROSS_FAULT else convicted
            if not is_clear:
                break
            used = rest
        return [
            suspect if number < convicted else replace(suspect, left_out=False)
            for number, step in enumerate(steps[:confirmed])
            for suspect in step
        ]


def judge(state: State, blocks: int, keep_all: bool) -> Judgement:
    """With `keep_all`, the suspects are only named, and the fit is plain least squares."""
    model, data, judging = state.model, state.model.data, _Judge(state)
    spikes, jumps = judging.spikes()
    suspects = judging.faults(state.known & ~spikes, not keep_all)
    columns = {data.names.index(suspect.instrument): suspect.left_out for suspect in suspects}
    dropped = np.isin(model.column, [column for column, is_out in columns.items() if is_out])
    suspects += [
        Suspect.of(data, model.column[i], model.point[i], state.misfit[i], jumps[i], not keep_all)
        for i in sorted(np.flatnonzero(spikes & ~dropped), key=lambda i: -jumps[i])
    ]
    used = np.ones_like(spikes) if keep_all else ~(spikes | dropped)
    _, weights, variances, is_imperfect = judging.fitted(used & state.known, robust=not keep_all)
    weighting = Weighting(used)
    if is_imperfect:
        repeats = len(state.solved.cases) / min(blocks, _MOST_INDEPENDENT)
        worth = 1 / (1 + repeats * _size(variances) ** 2)
        weighting = Weighting(used, weights**-0.5, worth, kept_plausible=not keep_all)
    flagged = spikes | np.isin(model.column, list(columns))
    return Judgement(weighting, suspects, flagged, is_imperfect)
