"""What the global-local method gains on the concrete panel, and what jumps gain on single cycles."""

from validate import METHODS, run

TITLE = "Speed"
ORDER = 7


def panel() -> None:
    settings = ["Fracture/Length scale=5", "Geometry/Cells=64, 64"]
    whole = run("concrete_panel", "speed", METHODS[0], *settings)
    fast, slow = (run("concrete_panel", "part", method, *settings, "Loading/Steps=15 x 0.01") for method in METHODS)
    seconds = [result.summary["cpu_seconds"] for result in (whole, fast, slow)]
    sweeps = [sum(result.history["staggered_iterations"]) for result in (whole, fast)]
    estimate = seconds[2] * sweeps[0] / sweeps[1]
    print(f"""The panel with l = 5, on cells of l / 5, takes {seconds[0]:.0f} s of processor time for its 50 steps, and
ends with {whole.history["local_dofs"][-1]:,.0f} unknowns. Single-scale has {slow.history["local_dofs"][0]:,.0f}, and is
timed on the first 15 steps, which end just before the peak. It takes {seconds[2]:.0f} s for them against
{seconds[1]:.1f} s, or {seconds[2] / seconds[1]:.0f} times as long. The patch is still small then. Scaled by the sweeps
that remain, single-scale's whole run would take about {estimate / seconds[0]:.0f} times as long.""")


def cycles() -> None:
    part = 500
    jumps = run("fatigue_specimen", "speed-jumps", METHODS[0])
    steps = "Loading/Steps=1 x 1000" + "; 1 x -900; 1 x 900" * part
    single = run("fatigue_specimen", "speed-single", METHODS[0], "Loading/Cycles=0", steps)
    start = run("fatigue_specimen", "speed-start", METHODS[0], "Loading/Cycles=0")
    whole = (single.cost.cpu_seconds - start.cost.cpu_seconds) * 100000 / part
    print(f"""
`fatigue_specimen` takes {jumps.cost.cpu_seconds:.1f} s and {len(jumps.history["t"])} steps for 100,000 cycles, in
which its crack grows by {jumps.history["crack_size"][-1] - jumps.history["crack_size"][0]:.1f}. Its first
{part} cycles, one by one, take {single.cost.cpu_seconds:.1f} s. They are the cheapest, since the crack is still at
rest, and even at that rate all would take {whole:.0f} s, or {whole / jumps.cost.cpu_seconds:.0f} times as long.""")


def write() -> None:
    panel()
    cycles()
