"""Tracks of known swimmers from a few lines of NumPy, which share nothing with the engines."""

import numpy as np
import pandas as pd

STEP = 0.005  # s


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _turned(headings, angles, random):
    across = random.normal(size=headings.shape)
    across = _unit(across - (across * headings).sum(axis=1, keepdims=True) * headings)
    return headings * np.cos(angles)[:, None] + across * np.sin(angles)[:, None]


def paths(kind, cells=150, seconds=15, rate=20, speed=22, spread=4, turning=0.1, run_time=1.0, axes=3, seed=1):
    """True positions [frame, cell, axis]. Tumbles last 0.12 s on average, and turn by 68 ± 36°."""
    random, every = np.random.default_rng(seed), round(1 / rate / STEP)
    headings, speeds = _unit(random.normal(size=(cells, axes))), np.abs(random.normal(speed, spread, cells))
    place, resting, frames = random.uniform(0, 400, (cells, axes)), np.zeros(cells), []
    flicks_next = random.random(cells) < 0.5
    for step in range(round(seconds / STEP)):
        if step % every == 0:
            frames.append(place)
        ends = (resting <= 0) & (random.random(cells) < STEP / run_time) & (kind != "straight")
        angles = np.sqrt(2 * (axes - 1) * turning * STEP) * np.ones(cells)
        if kind == "tumble":
            angles[ends] = np.radians(np.minimum(random.gamma(3.6, 19, ends.sum()), 180))
            resting[ends] = random.exponential(0.12, ends.sum())
        else:
            angles[ends] = np.where(flicks_next & (kind == "flick"), np.pi / 2, np.pi)[ends]
            flicks_next ^= ends
        headings, resting = _turned(headings, angles, random), resting - STEP
        place = (
            place
            + STEP * (speeds * (resting <= 0))[:, None] * headings
            + np.sqrt(2 * 0.3 * STEP) * random.normal(size=place.shape)
        )
    return np.array(frames)


def filmed(true_paths, noise=0.1, lost=0.05, axes=2, seed=1):
    """A shuffled table in µm, with noise, lost frames, and tracks that break off."""
    random, (frames, cells, _) = np.random.default_rng(seed), true_paths.shape
    seen = true_paths[..., :axes] + random.normal(0, noise, (frames, cells, axes))
    pieces = np.cumsum(random.random((frames, cells)) < 0.003, axis=0) * cells + np.arange(cells)
    columns = {"particle": pieces.ravel(), "frame": np.repeat(np.arange(frames), cells)}
    table = pd.DataFrame(columns | dict(zip("xyz", seen.reshape(-1, axes).T, strict=False)))
    return table.sample(frac=1 - lost, random_state=seed)


def true_msd(true_paths, lag, axes=2):
    return np.square(true_paths[lag:, :, :axes] - true_paths[:-lag, :, :axes]).sum(axis=2).mean()


def in_order(true_paths):
    """The true positions as a table, track by track. Tracks are counted from 1."""
    frames, cells, _ = true_paths.shape
    track, frame = np.indices((cells, frames)).reshape(2, -1)
    x, y = true_paths[frame, track, :2].T
    return pd.DataFrame({"track": track + 1, "frame": frame, "x": x, "y": y})
