// The ULX3S's top module. The power button resets; LED 0 shows that the design runs, and LED 1
// that the last frame was refused.
`ifndef BOARD_MHZ
`define BOARD_MHZ @{mhz}
`endif
module valpd_board #(
  parameter MHZ = `BOARD_MHZ  // a multiple of 5 from 25 to 200
) (
  input  wire oscillator,  // 25 MHz
  input  wire button_n,
  input  wire uart_rx,
  output wire uart_tx,
  output wire running_led,
  output wire fault_led,
  input  wire wifi_gpio0,     // up to board version 3.0; from 3.1 on, the ESP32's GPIO22
  input  wire wifi_gpio0_v31  // from version 3.1 on; before, the ESP32's enable
);
  // The ESP32 restarts the board if its GPIO0 is low, as an unused pin would pull it. Each of the two
  // pins has another job on the other boards, so the pin file pulls them up, and nothing drives them.
  wire unused_wifi = &{wifi_gpio0, wifi_gpio0_v31};

  // MHZ * DIVIDER must be from 400 to 800, and a multiple of the PLL's input. Above 160 MHz that can
  // fail with 25 MHz, so a first PLL then makes 20.
  localparam DIVIDER = MHZ > 160 ? 4 : 5 * ((120 + MHZ / 2) / MHZ);
  localparam CHAINED = MHZ * DIVIDER % 25 != 0;

  wire source, source_locked, clk, locked;
  generate
    if (CHAINED) begin : g_chained
      valpd_board_pll #(.IN_MHZ(25), .VCO_MHZ(600), .DIVIDER(30)) u_source (
        .in(oscillator), .reset(1'b0), .out(source), .locked(source_locked)
      );
    end else begin : g_direct
      assign {source, source_locked} = {oscillator, 1'b1};
    end
  endgenerate
  valpd_board_pll #(.IN_MHZ(CHAINED ? 20 : 25), .VCO_MHZ(MHZ * DIVIDER), .DIVIDER(DIVIDER)) u_pll (
    .in(source), .reset(!source_locked), .out(clk), .locked(locked)
  );

  valpd_link_system #(.MHZ(MHZ)) u_system (
    .clk(clk), .hold(!locked || !button_n), .rx(uart_rx), .tx(uart_tx),
    .running(running_led), .faulted(fault_led)
  );
endmodule

// Makes VCO_MHZ / DIVIDER. The phase detector needs 10 MHz or more, so the input is not divided: one
// output is fed back at the input's rate, and another is the clock.
/* verilator lint_off DECLFILENAME */
module valpd_board_pll #(
  parameter IN_MHZ  = 25,
  parameter VCO_MHZ = 600,  // a multiple of IN_MHZ from 400 to 800
  parameter DIVIDER = 8
) (
  input  wire in,
  input  wire reset,
  output wire out,
  output wire locked
);
  wire feedback;
  // The loop filter's settings are those that Project Trellis's ecppll gives.
  /* verilator lint_off PINMISSING */
  (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
    .CLKI_DIV(1), .CLKFB_DIV(1), .FEEDBK_PATH("CLKOP"), .PLLRST_ENA("ENABLED"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV(VCO_MHZ / IN_MHZ), .CLKOP_CPHASE(VCO_MHZ / IN_MHZ - 1),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV(DIVIDER), .CLKOS_CPHASE(DIVIDER - 1)
  ) u_pll (
    .CLKI(in), .CLKFB(feedback), .CLKOP(feedback), .CLKOS(out), .LOCK(locked), .RST(reset),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1),
    .STDBY(1'b0), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0)
  );
  /* verilator lint_on PINMISSING */
endmodule
/* verilator lint_on DECLFILENAME */
