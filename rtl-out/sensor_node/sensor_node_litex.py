# Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
"""The core sensor_node as a LiteX peripheral, written by valpd.

This file finds the Verilog and the .hex files beside itself, so leave it in the design folder.
With that folder in sys.path:

    from sensor_node_litex import add_to
    add_to(soc)
"""

from pathlib import Path

from litex.gen import LiteXModule
from litex.soc.integration.soc import SoC, SoCRegion
from litex.soc.interconnect.axi import AXILiteInterface
from migen import ClockSignal, Instance, ResetSignal, Signal

FOLDER = Path(__file__).resolve().parent
SOURCES = [
    "sensor_node.v",
    "sensor_node_adder.v",
    "sensor_node_bank.v",
    "sensor_node_core.v",
    "sensor_node_decoder.v",
    "sensor_node_delay.v",
    "sensor_node_dsp.v",
    "sensor_node_group.v",
    "sensor_node_lane.v",
    "sensor_node_loader.v",
    "sensor_node_memory.v",
    "sensor_node_multiplier.v",
    "sensor_node_program.v",
    "sensor_node_queue.v",
    "sensor_node_receiver.v",
    "sensor_node_reciprocal.v",
    "sensor_node_round.v",
    "sensor_node_select.v",
    "sensor_node_sequencer.v",
    "sensor_node_transmitter.v",
    "axil/sensor_node_axil.v",
    "axil/sensor_node_axil_port.v",
    "axil/sensor_node_axil_registers.v",
]
ADDRESS_BITS = 12


class Peripheral(LiteXModule):
    """The AXI4-Lite wrapper in the clock domain sys, with its `bus` and its level `irq`."""

    def __init__(self, address_width: int = 32) -> None:
        self.bus = bus = AXILiteInterface(data_width=32, address_width=address_width)
        self.irq = Signal()
        self.specials += Instance(
            "sensor_node_axil",
            p_IMAGE_FOLDER=FOLDER.as_posix(),
            i_aclk=ClockSignal("sys"),
            i_aresetn=~ResetSignal("sys"),
            i_s_axil_awaddr=bus.aw.addr[:ADDRESS_BITS],
            i_s_axil_awprot=bus.aw.prot,
            i_s_axil_awvalid=bus.aw.valid,
            o_s_axil_awready=bus.aw.ready,
            i_s_axil_wdata=bus.w.data,
            i_s_axil_wstrb=bus.w.strb,
            i_s_axil_wvalid=bus.w.valid,
            o_s_axil_wready=bus.w.ready,
            o_s_axil_bresp=bus.b.resp,
            o_s_axil_bvalid=bus.b.valid,
            i_s_axil_bready=bus.b.ready,
            i_s_axil_araddr=bus.ar.addr[:ADDRESS_BITS],
            i_s_axil_arprot=bus.ar.prot,
            i_s_axil_arvalid=bus.ar.valid,
            o_s_axil_arready=bus.ar.ready,
            o_s_axil_rdata=bus.r.data,
            o_s_axil_rresp=bus.r.resp,
            o_s_axil_rvalid=bus.r.valid,
            i_s_axil_rready=bus.r.ready,
            o_irq=self.irq,
        )


def add_to(soc: SoC, name: str = "sensor_node", origin: int | None = None) -> Peripheral:
    """Adds the core at `origin`, or else at a free uncached address.

    The firmware gets SENSOR_NODE_BASE in generated/mem.h and, if the CPU has interrupts,
    SENSOR_NODE_INTERRUPT in generated/soc.h. Another `name` changes their prefix.
    """
    peripheral = Peripheral(soc.bus.address_width)
    # Under `name` itself LiteX would look for an event manager; the core has its own mask.
    soc.add_module(name=f"{name}_peripheral", module=peripheral)
    region = SoCRegion(origin=origin, size=1 << ADDRESS_BITS, cached=False)
    soc.bus.add_slave(name=name, slave=peripheral.bus, region=region)
    if soc.irq.enabled:
        soc.irq.add(name, use_loc_if_exists=True)
        soc.comb += soc.cpu.interrupt[soc.irq.locs[name]].eq(peripheral.irq)
    for source in SOURCES:
        soc.platform.add_source(str(FOLDER / source))
    return peripheral
