-- Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
-- The components and the constants of the core sensor_node, for VHDL-93 and later. The components bind to
-- its Verilog modules. A name that VHDL cannot take or tell from another stands between backslashes.
library ieee;
use ieee.std_logic_1164.all;

package sensor_node_pkg is

  component sensor_node is
    generic (
      IMAGE_FOLDER : string := "."
    );
    port (
      clk : in std_logic;
      rst : in std_logic;
      s_axis_tdata : in std_logic_vector(31 downto 0);
      s_axis_tuser : in std_logic;
      s_axis_tlast : in std_logic;
      s_axis_tvalid : in std_logic;
      s_axis_tready : out std_logic;
      m_axis_tdata : out std_logic_vector(31 downto 0);
      m_axis_tuser : out std_logic_vector(2 downto 0);
      m_axis_tlast : out std_logic;
      m_axis_tvalid : out std_logic;
      m_axis_tready : in std_logic
    );
  end component;

  component sensor_node_named is
    generic (
      IMAGE_FOLDER : string := "."
    );
    port (
      clk : in std_logic;
      rst : in std_logic;
      in_valid : in std_logic;
      in_ready : out std_logic;
      in_age : in std_logic;  -- "age"
      in_age_known : in std_logic;
      in_weather : in std_logic_vector(1 downto 0);  -- "weather"
      in_weather_known : in std_logic;
      in_interference : in std_logic;  -- "interference"
      in_interference_known : in std_logic;
      in_seal : in std_logic;  -- "seal"
      in_seal_known : in std_logic;
      in_moisture : in std_logic;  -- "moisture"
      in_moisture_known : in std_logic;
      in_battery : in std_logic;  -- "battery"
      in_battery_known : in std_logic;
      in_regulator : in std_logic;  -- "regulator"
      in_regulator_known : in std_logic;
      in_antenna : in std_logic;  -- "antenna"
      in_antenna_known : in std_logic;
      in_probe : in std_logic_vector(1 downto 0);  -- "probe"
      in_probe_known : in std_logic;
      in_firmware : in std_logic;  -- "firmware"
      in_firmware_known : in std_logic;
      in_supply : in std_logic;  -- "supply"
      in_supply_known : in std_logic;
      in_link : in std_logic;  -- "link"
      in_link_known : in std_logic;
      in_idle_voltage : in std_logic;  -- "idle_voltage"
      in_idle_voltage_known : in std_logic;
      in_resets : in std_logic_vector(1 downto 0);  -- "resets"
      in_resets_known : in std_logic;
      in_humidity_alarm : in std_logic;  -- "humidity_alarm"
      in_humidity_alarm_known : in std_logic;
      in_rssi : in std_logic;  -- "rssi"
      in_rssi_known : in std_logic;
      in_noise_floor : in std_logic;  -- "noise_floor"
      in_noise_floor_known : in std_logic;
      in_packet_loss : in std_logic_vector(1 downto 0);  -- "packet_loss"
      in_packet_loss_known : in std_logic;
      in_readings : in std_logic_vector(1 downto 0);  -- "readings"
      in_readings_known : in std_logic;
      in_self_test : in std_logic;  -- "self_test"
      in_self_test_known : in std_logic;
      out_valid : out std_logic;
      out_ready : in std_logic;
      out_age : out std_logic;  -- "age"
      out_weather : out std_logic_vector(1 downto 0);  -- "weather"
      out_interference : out std_logic;  -- "interference"
      out_seal : out std_logic;  -- "seal"
      out_moisture : out std_logic;  -- "moisture"
      out_battery : out std_logic;  -- "battery"
      out_regulator : out std_logic;  -- "regulator"
      out_antenna : out std_logic;  -- "antenna"
      out_probe : out std_logic_vector(1 downto 0);  -- "probe"
      out_firmware : out std_logic;  -- "firmware"
      out_supply : out std_logic;  -- "supply"
      out_link : out std_logic;  -- "link"
      out_idle_voltage : out std_logic;  -- "idle_voltage"
      out_resets : out std_logic_vector(1 downto 0);  -- "resets"
      out_humidity_alarm : out std_logic;  -- "humidity_alarm"
      out_rssi : out std_logic;  -- "rssi"
      out_noise_floor : out std_logic;  -- "noise_floor"
      out_packet_loss : out std_logic_vector(1 downto 0);  -- "packet_loss"
      out_readings : out std_logic_vector(1 downto 0);  -- "readings"
      out_self_test : out std_logic;  -- "self_test"
      out_impossible : out std_logic;
      out_error : out std_logic
    );
  end component;

  component sensor_node_axil is
    generic (
      IMAGE_FOLDER : string := ".";
      INTEGER_REGISTERS : integer := 1
    );
    port (
      aclk : in std_logic;
      aresetn : in std_logic;
      s_axil_awaddr : in std_logic_vector(11 downto 0);
      s_axil_awprot : in std_logic_vector(2 downto 0);
      s_axil_awvalid : in std_logic;
      s_axil_awready : out std_logic;
      s_axil_wdata : in std_logic_vector(31 downto 0);
      s_axil_wstrb : in std_logic_vector(3 downto 0);
      s_axil_wvalid : in std_logic;
      s_axil_wready : out std_logic;
      s_axil_bresp : out std_logic_vector(1 downto 0);
      s_axil_bvalid : out std_logic;
      s_axil_bready : in std_logic;
      s_axil_araddr : in std_logic_vector(11 downto 0);
      s_axil_arprot : in std_logic_vector(2 downto 0);
      s_axil_arvalid : in std_logic;
      s_axil_arready : out std_logic;
      s_axil_rdata : out std_logic_vector(31 downto 0);
      s_axil_rresp : out std_logic_vector(1 downto 0);
      s_axil_rvalid : out std_logic;
      s_axil_rready : in std_logic;
      irq : out std_logic
    );
  end component;

  -- The states, at the named ports.
  constant SENSOR_NODE_VAR_AGE_IS_NEW : std_logic := '0';  -- "age=new"
  constant SENSOR_NODE_VAR_AGE_IS_OLD : std_logic := '1';  -- "age=old"
  constant SENSOR_NODE_VAR_WEATHER_IS_MILD : std_logic_vector(1 downto 0) := "00";  -- "weather=mild"
  constant SENSOR_NODE_VAR_WEATHER_IS_RAINY : std_logic_vector(1 downto 0) := "01";  -- "weather=rainy"
  constant SENSOR_NODE_VAR_WEATHER_IS_FREEZING : std_logic_vector(1 downto 0) := "10";  -- "weather=freezing"
  constant SENSOR_NODE_VAR_INTERFERENCE_IS_LOW : std_logic := '0';  -- "interference=low"
  constant SENSOR_NODE_VAR_INTERFERENCE_IS_HIGH : std_logic := '1';  -- "interference=high"
  constant SENSOR_NODE_VAR_SEAL_IS_INTACT : std_logic := '0';  -- "seal=intact"
  constant SENSOR_NODE_VAR_SEAL_IS_CRACKED : std_logic := '1';  -- "seal=cracked"
  constant SENSOR_NODE_VAR_MOISTURE_IS_DRY : std_logic := '0';  -- "moisture=dry"
  constant SENSOR_NODE_VAR_MOISTURE_IS_WET : std_logic := '1';  -- "moisture=wet"
  constant SENSOR_NODE_VAR_BATTERY_IS_GOOD : std_logic := '0';  -- "battery=good"
  constant SENSOR_NODE_VAR_BATTERY_IS_WEAK : std_logic := '1';  -- "battery=weak"
  constant SENSOR_NODE_VAR_REGULATOR_IS_OK : std_logic := '0';  -- "regulator=ok"
  constant SENSOR_NODE_VAR_REGULATOR_IS_FAULTY : std_logic := '1';  -- "regulator=faulty"
  constant SENSOR_NODE_VAR_ANTENNA_IS_OK : std_logic := '0';  -- "antenna=ok"
  constant SENSOR_NODE_VAR_ANTENNA_IS_DAMAGED : std_logic := '1';  -- "antenna=damaged"
  constant SENSOR_NODE_VAR_PROBE_IS_OK : std_logic_vector(1 downto 0) := "00";  -- "probe=ok"
  constant SENSOR_NODE_VAR_PROBE_IS_DRIFTING : std_logic_vector(1 downto 0) := "01";  -- "probe=drifting"
  constant SENSOR_NODE_VAR_PROBE_IS_DEAD : std_logic_vector(1 downto 0) := "10";  -- "probe=dead"
  constant SENSOR_NODE_VAR_FIRMWARE_IS_OK : std_logic := '0';  -- "firmware=ok"
  constant SENSOR_NODE_VAR_FIRMWARE_IS_HANGING : std_logic := '1';  -- "firmware=hanging"
  constant SENSOR_NODE_VAR_SUPPLY_IS_STEADY : std_logic := '0';  -- "supply=steady"
  constant SENSOR_NODE_VAR_SUPPLY_IS_SAGGING : std_logic := '1';  -- "supply=sagging"
  constant SENSOR_NODE_VAR_LINK_IS_GOOD : std_logic := '0';  -- "link=good"
  constant SENSOR_NODE_VAR_LINK_IS_POOR : std_logic := '1';  -- "link=poor"
  constant SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_NORMAL : std_logic := '0';  -- "idle_voltage=normal"
  constant SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_LOW : std_logic := '1';  -- "idle_voltage=low"
  constant SENSOR_NODE_VAR_RESETS_IS_NONE : std_logic_vector(1 downto 0) := "00";  -- "resets=none"
  constant SENSOR_NODE_VAR_RESETS_IS_BROWNOUT : std_logic_vector(1 downto 0) := "01";  -- "resets=brownout"
  constant SENSOR_NODE_VAR_RESETS_IS_WATCHDOG : std_logic_vector(1 downto 0) := "10";  -- "resets=watchdog"
  constant SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_OFF : std_logic := '0';  -- "humidity_alarm=off"
  constant SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_ON : std_logic := '1';  -- "humidity_alarm=on"
  constant SENSOR_NODE_VAR_RSSI_IS_STRONG : std_logic := '0';  -- "rssi=strong"
  constant SENSOR_NODE_VAR_RSSI_IS_WEAK : std_logic := '1';  -- "rssi=weak"
  constant SENSOR_NODE_VAR_NOISE_FLOOR_IS_QUIET : std_logic := '0';  -- "noise_floor=quiet"
  constant SENSOR_NODE_VAR_NOISE_FLOOR_IS_NOISY : std_logic := '1';  -- "noise_floor=noisy"
  constant SENSOR_NODE_VAR_PACKET_LOSS_IS_RARE : std_logic_vector(1 downto 0) := "00";  -- "packet_loss=rare"
  constant SENSOR_NODE_VAR_PACKET_LOSS_IS_SOME : std_logic_vector(1 downto 0) := "01";  -- "packet_loss=some"
  constant SENSOR_NODE_VAR_PACKET_LOSS_IS_HEAVY : std_logic_vector(1 downto 0) := "10";  -- "packet_loss=heavy"
  constant SENSOR_NODE_VAR_READINGS_IS_PLAUSIBLE : std_logic_vector(1 downto 0) := "00";  -- "readings=plausible"
  constant SENSOR_NODE_VAR_READINGS_IS_OFFSET : std_logic_vector(1 downto 0) := "01";  -- "readings=offset"
  constant SENSOR_NODE_VAR_READINGS_IS_STUCK : std_logic_vector(1 downto 0) := "10";  -- "readings=stuck"
  constant SENSOR_NODE_VAR_SELF_TEST_IS_PASS : std_logic := '0';  -- "self_test=pass"
  constant SENSOR_NODE_VAR_SELF_TEST_IS_FAIL : std_logic := '1';  -- "self_test=fail"

  -- The packets of the stream ports. LAYOUT is a hash of these numbers and of what each beat means.
  constant SENSOR_NODE_LAYOUT : std_logic_vector(31 downto 0) := x"629b0109";
  constant SENSOR_NODE_EVIDENCE_BEATS : natural := 45;
  constant SENSOR_NODE_RESULT_BEATS : natural := 46;
  constant SENSOR_NODE_LANES : natural := 1;
  constant SENSOR_NODE_FIELD_BITS : natural := 32;
  constant SENSOR_NODE_EXPONENT_BITS : natural := 7;
  constant SENSOR_NODE_FRACTION_BITS : natural := 17;
  constant SENSOR_NODE_BIAS : natural := 121;

  -- The evidence beats, counted from 0.
  constant SENSOR_NODE_BEAT_IN_WEATHER_IS_MILD : natural := 0;  -- "weather=mild"
  constant SENSOR_NODE_BEAT_IN_WEATHER_IS_RAINY : natural := 1;  -- "weather=rainy"
  constant SENSOR_NODE_BEAT_IN_SEAL_IS_INTACT : natural := 2;  -- "seal=intact"
  constant SENSOR_NODE_BEAT_IN_SEAL_IS_CRACKED : natural := 3;  -- "seal=cracked"
  constant SENSOR_NODE_BEAT_IN_WEATHER_IS_FREEZING : natural := 4;  -- "weather=freezing"
  constant SENSOR_NODE_BEAT_IN_RESETS_IS_NONE : natural := 5;  -- "resets=none"
  constant SENSOR_NODE_BEAT_IN_RESETS_IS_BROWNOUT : natural := 6;  -- "resets=brownout"
  constant SENSOR_NODE_BEAT_IN_RESETS_IS_WATCHDOG : natural := 7;  -- "resets=watchdog"
  constant SENSOR_NODE_BEAT_IN_NOISE_FLOOR_IS_QUIET : natural := 8;  -- "noise_floor=quiet"
  constant SENSOR_NODE_BEAT_IN_NOISE_FLOOR_IS_NOISY : natural := 9;  -- "noise_floor=noisy"
  constant SENSOR_NODE_BEAT_IN_IDLE_VOLTAGE_IS_NORMAL : natural := 10;  -- "idle_voltage=normal"
  constant SENSOR_NODE_BEAT_IN_IDLE_VOLTAGE_IS_LOW : natural := 11;  -- "idle_voltage=low"
  constant SENSOR_NODE_BEAT_IN_RSSI_IS_STRONG : natural := 12;  -- "rssi=strong"
  constant SENSOR_NODE_BEAT_IN_RSSI_IS_WEAK : natural := 13;  -- "rssi=weak"
  constant SENSOR_NODE_BEAT_IN_SELF_TEST_IS_PASS : natural := 14;  -- "self_test=pass"
  constant SENSOR_NODE_BEAT_IN_SELF_TEST_IS_FAIL : natural := 15;  -- "self_test=fail"
  constant SENSOR_NODE_BEAT_IN_INTERFERENCE_IS_LOW : natural := 16;  -- "interference=low"
  constant SENSOR_NODE_BEAT_IN_INTERFERENCE_IS_HIGH : natural := 17;  -- "interference=high"
  constant SENSOR_NODE_BEAT_IN_READINGS_IS_PLAUSIBLE : natural := 18;  -- "readings=plausible"
  constant SENSOR_NODE_BEAT_IN_READINGS_IS_OFFSET : natural := 19;  -- "readings=offset"
  constant SENSOR_NODE_BEAT_IN_READINGS_IS_STUCK : natural := 20;  -- "readings=stuck"
  constant SENSOR_NODE_BEAT_IN_BATTERY_IS_GOOD : natural := 21;  -- "battery=good"
  constant SENSOR_NODE_BEAT_IN_BATTERY_IS_WEAK : natural := 22;  -- "battery=weak"
  constant SENSOR_NODE_BEAT_IN_ANTENNA_IS_OK : natural := 23;  -- "antenna=ok"
  constant SENSOR_NODE_BEAT_IN_ANTENNA_IS_DAMAGED : natural := 24;  -- "antenna=damaged"
  constant SENSOR_NODE_BEAT_IN_FIRMWARE_IS_OK : natural := 25;  -- "firmware=ok"
  constant SENSOR_NODE_BEAT_IN_FIRMWARE_IS_HANGING : natural := 26;  -- "firmware=hanging"
  constant SENSOR_NODE_BEAT_IN_PROBE_IS_OK : natural := 27;  -- "probe=ok"
  constant SENSOR_NODE_BEAT_IN_PROBE_IS_DRIFTING : natural := 28;  -- "probe=drifting"
  constant SENSOR_NODE_BEAT_IN_PROBE_IS_DEAD : natural := 29;  -- "probe=dead"
  constant SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_RARE : natural := 30;  -- "packet_loss=rare"
  constant SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_SOME : natural := 31;  -- "packet_loss=some"
  constant SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_HEAVY : natural := 32;  -- "packet_loss=heavy"
  constant SENSOR_NODE_BEAT_IN_AGE_IS_NEW : natural := 33;  -- "age=new"
  constant SENSOR_NODE_BEAT_IN_AGE_IS_OLD : natural := 34;  -- "age=old"
  constant SENSOR_NODE_BEAT_IN_LINK_IS_GOOD : natural := 35;  -- "link=good"
  constant SENSOR_NODE_BEAT_IN_LINK_IS_POOR : natural := 36;  -- "link=poor"
  constant SENSOR_NODE_BEAT_IN_SUPPLY_IS_STEADY : natural := 37;  -- "supply=steady"
  constant SENSOR_NODE_BEAT_IN_SUPPLY_IS_SAGGING : natural := 38;  -- "supply=sagging"
  constant SENSOR_NODE_BEAT_IN_HUMIDITY_ALARM_IS_OFF : natural := 39;  -- "humidity_alarm=off"
  constant SENSOR_NODE_BEAT_IN_HUMIDITY_ALARM_IS_ON : natural := 40;  -- "humidity_alarm=on"
  constant SENSOR_NODE_BEAT_IN_REGULATOR_IS_OK : natural := 41;  -- "regulator=ok"
  constant SENSOR_NODE_BEAT_IN_REGULATOR_IS_FAULTY : natural := 42;  -- "regulator=faulty"
  constant SENSOR_NODE_BEAT_IN_MOISTURE_IS_DRY : natural := 43;  -- "moisture=dry"
  constant SENSOR_NODE_BEAT_IN_MOISTURE_IS_WET : natural := 44;  -- "moisture=wet"

  -- The result beat with val, counted from 0.
  constant SENSOR_NODE_BEAT_VAL : natural := 0;

  -- The result beats of states, counted from 0.
  constant SENSOR_NODE_BEAT_PD_MOISTURE_IS_DRY : natural := 1;  -- "moisture=dry"
  constant SENSOR_NODE_BEAT_PD_MOISTURE_IS_WET : natural := 2;  -- "moisture=wet"
  constant SENSOR_NODE_BEAT_PD_HUMIDITY_ALARM_IS_OFF : natural := 3;  -- "humidity_alarm=off"
  constant SENSOR_NODE_BEAT_PD_SUPPLY_IS_SAGGING : natural := 4;  -- "supply=sagging"
  constant SENSOR_NODE_BEAT_PD_AGE_IS_OLD : natural := 5;  -- "age=old"
  constant SENSOR_NODE_BEAT_PD_REGULATOR_IS_OK : natural := 6;  -- "regulator=ok"
  constant SENSOR_NODE_BEAT_PD_REGULATOR_IS_FAULTY : natural := 7;  -- "regulator=faulty"
  constant SENSOR_NODE_BEAT_PD_HUMIDITY_ALARM_IS_ON : natural := 8;  -- "humidity_alarm=on"
  constant SENSOR_NODE_BEAT_PD_READINGS_IS_PLAUSIBLE : natural := 9;  -- "readings=plausible"
  constant SENSOR_NODE_BEAT_PD_READINGS_IS_STUCK : natural := 10;  -- "readings=stuck"
  constant SENSOR_NODE_BEAT_PD_PROBE_IS_OK : natural := 11;  -- "probe=ok"
  constant SENSOR_NODE_BEAT_PD_AGE_IS_NEW : natural := 12;  -- "age=new"
  constant SENSOR_NODE_BEAT_PD_LINK_IS_POOR : natural := 13;  -- "link=poor"
  constant SENSOR_NODE_BEAT_PD_ANTENNA_IS_OK : natural := 14;  -- "antenna=ok"
  constant SENSOR_NODE_BEAT_PD_FIRMWARE_IS_OK : natural := 15;  -- "firmware=ok"
  constant SENSOR_NODE_BEAT_PD_BATTERY_IS_GOOD : natural := 16;  -- "battery=good"
  constant SENSOR_NODE_BEAT_PD_LINK_IS_GOOD : natural := 17;  -- "link=good"
  constant SENSOR_NODE_BEAT_PD_ANTENNA_IS_DAMAGED : natural := 18;  -- "antenna=damaged"
  constant SENSOR_NODE_BEAT_PD_FIRMWARE_IS_HANGING : natural := 19;  -- "firmware=hanging"
  constant SENSOR_NODE_BEAT_PD_READINGS_IS_OFFSET : natural := 20;  -- "readings=offset"
  constant SENSOR_NODE_BEAT_PD_RESETS_IS_BROWNOUT : natural := 21;  -- "resets=brownout"
  constant SENSOR_NODE_BEAT_PD_INTERFERENCE_IS_HIGH : natural := 22;  -- "interference=high"
  constant SENSOR_NODE_BEAT_PD_SUPPLY_IS_STEADY : natural := 23;  -- "supply=steady"
  constant SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_SOME : natural := 24;  -- "packet_loss=some"
  constant SENSOR_NODE_BEAT_PD_RSSI_IS_STRONG : natural := 25;  -- "rssi=strong"
  constant SENSOR_NODE_BEAT_PD_INTERFERENCE_IS_LOW : natural := 26;  -- "interference=low"
  constant SENSOR_NODE_BEAT_PD_PROBE_IS_DRIFTING : natural := 27;  -- "probe=drifting"
  constant SENSOR_NODE_BEAT_PD_WEATHER_IS_RAINY : natural := 28;  -- "weather=rainy"
  constant SENSOR_NODE_BEAT_PD_NOISE_FLOOR_IS_NOISY : natural := 29;  -- "noise_floor=noisy"
  constant SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_HEAVY : natural := 30;  -- "packet_loss=heavy"
  constant SENSOR_NODE_BEAT_PD_BATTERY_IS_WEAK : natural := 31;  -- "battery=weak"
  constant SENSOR_NODE_BEAT_PD_RESETS_IS_NONE : natural := 32;  -- "resets=none"
  constant SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_RARE : natural := 33;  -- "packet_loss=rare"
  constant SENSOR_NODE_BEAT_PD_RESETS_IS_WATCHDOG : natural := 34;  -- "resets=watchdog"
  constant SENSOR_NODE_BEAT_PD_SELF_TEST_IS_PASS : natural := 35;  -- "self_test=pass"
  constant SENSOR_NODE_BEAT_PD_SEAL_IS_CRACKED : natural := 36;  -- "seal=cracked"
  constant SENSOR_NODE_BEAT_PD_SELF_TEST_IS_FAIL : natural := 37;  -- "self_test=fail"
  constant SENSOR_NODE_BEAT_PD_WEATHER_IS_FREEZING : natural := 38;  -- "weather=freezing"
  constant SENSOR_NODE_BEAT_PD_PROBE_IS_DEAD : natural := 39;  -- "probe=dead"
  constant SENSOR_NODE_BEAT_PD_RSSI_IS_WEAK : natural := 40;  -- "rssi=weak"
  constant SENSOR_NODE_BEAT_PD_NOISE_FLOOR_IS_QUIET : natural := 41;  -- "noise_floor=quiet"
  constant SENSOR_NODE_BEAT_PD_IDLE_VOLTAGE_IS_NORMAL : natural := 42;  -- "idle_voltage=normal"
  constant SENSOR_NODE_BEAT_PD_WEATHER_IS_MILD : natural := 43;  -- "weather=mild"
  constant SENSOR_NODE_BEAT_PD_SEAL_IS_INTACT : natural := 44;  -- "seal=intact"
  constant SENSOR_NODE_BEAT_PD_IDLE_VOLTAGE_IS_LOW : natural := 45;  -- "idle_voltage=low"

end package;
