"""A real one-node SLURM on the loopback address, from Debian's packages."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

CONFIGURATION = Path("/etc/slurm/slurm.conf")  # the plugin looks for it nowhere else
OURS = "# Written by poreswim's tests, and removed when they end."
PACKAGES = ("slurmctld", "slurmd", "slurm-client", "munge")


def refuse_a_real_cluster(
    candidates=(CONFIGURATION, Path("/etc/slurm-llnl/slurm.conf"), Path("/run/slurm/conf/slurm.conf")),
):
    foreign = [str(path) for path in candidates if path.exists() and not path.read_text().startswith(OURS)]
    foreign += [name for name in ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JOB_ID") if name in os.environ]
    if foreign:
        raise RuntimeError(f"This machine has a SLURM of its own ({foreign[0]}), which the tests will not touch.")


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.2)
    return found


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def _install():
    if not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged"))):
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *PACKAGES]
        subprocess.run(install, check=True, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})


def _settings(folder):
    host = socket.gethostname().partition(".")[0]
    return f"""{OURS}
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
MinJobAge=86400
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=UP
"""


@contextmanager
def one_node_cluster():
    refuse_a_real_cluster()
    if os.geteuid():
        raise RuntimeError("Starting SLURM needs root. Use a container or a virtual machine.")
    _install()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.out").open("w"))
            daemon = subprocess.Popen(command, stdout=log, stderr=log)
            stack.callback(daemon.wait, 30)
            stack.callback(daemon.terminate)

        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        CONFIGURATION.parent.mkdir(exist_ok=True)
        CONFIGURATION.write_text(_settings(folder))
        stack.callback(CONFIGURATION.unlink)
        files = [
            f"--{option}={folder}/munge.{suffix}"
            for option, suffix in (
                ("socket", "socket"),
                ("key-file", "key"),
                ("pid-file", "pid"),
                ("seed-file", "seed"),
            )
        ]
        start("munged", "--foreground", "--force", *files)
        wait_for((folder / "munge.socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        try:
            wait_for(lambda: slurm("sinfo", "--noheader", "--format=%t") == "idle", "the node", 60)
        except TimeoutError as cause:
            raise RuntimeError("".join(log.read_text() for log in folder.glob("*.out"))) from cause
        stack.callback(wait_for, lambda: not slurm("squeue", "--noheader"), "the queue to empty")
        stack.callback(slurm, "scancel", "--partition=test")
        yield
