#include "input/tables/csv_table.hpp"

#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

constexpr std::string_view clean_table =
    "name,R,L,n_p,k_t,i_max,speed_max\n"
    "M2,0.0755,59.5 uH,10,0.031,10,6850 rpm\n"
    "Gimbal,1.234,0.002,7,0.1,2.5,300 rpm\n";

CsvTable table_from(std::string_view text, const Settings& columns = {}) {
  return {{"t.csv", std::string(text)}, read_column_rules(columns)};
}

/// All that a table says of its motors, or its faults.
std::string reading_of(std::string_view text, const Settings& columns = {}) {
  std::string reading;
  try {
    const CsvTable table = table_from(text, columns);
    for (std::size_t k = 0; k < table.size(); ++k) {
      try {
        const MotorFile file = table.read(k, MotorReader());
        const Motor& motor = file.spec.motor;
        reading += testing::PrintToString(std::tuple(file.name, motor.R, motor.L_q, motor.n_p,
                                                     motor.k_t(), file.spec.envelope.i_max,
                                                     file.spec.envelope.speed_max, file.warnings));
      } catch (const InputError& error) {
        reading += error.what();
      }
      reading += '\n';
    }
  } catch (const InputError& error) {
    reading = std::string("refused: ") + error.what();
  }
  return reading;
}

/// The first motor of a table. What the table leaves out is filled in.
MotorFile first_motor(std::string_view text, const Settings& columns = {}) {
  const MotorReader reader({{"rest.json", R"({"R": 1, "L": 1e-3, "n_p": 4, "k_t": 0.1,
                                              "envelope": {"i_max": 5, "speed_max": 100}})"}},
                           {});
  return table_from(text, columns).read(0, reader);
}

TEST(CsvTable, ARowIsTheMotorFileWithItsKeys) {
  const MotorFile row = first_motor(
      "name,Rs,L [uH],pole_pairs,Kt,envelope.i_max,bandwidth (kHz),modulation,tolerance.R [%],"
      "tolerance.L,description\n"
      "M2,75.5 mΩ,59.5,10,0.031,10,2,spwm,\"[-10, 40]\",0.2,\"a \"\"big\"\", \\ one\r\nindeed\"\n");
  const MotorFile file = MotorReader().read(
      {"m2.json", R"({"name": "M2", "Rs": 0.0755, "L": 59.5e-6, "pole_pairs": 10, "Kt": 0.031,
        "envelope": {"i_max": 10, "speed_max": 100}, "target": {"bandwidth": 2000},
        "drive": {"modulation": "spwm"}, "tolerance": {"R": [-0.1, 0.4], "L": 0.2},
        "description": "a \"big\", \\ one\nindeed"})"});
  EXPECT_EQ(json_report(make_report(row, evaluate(row.spec))),
            json_report(make_report(file, evaluate(file.spec))));
}

TEST(CsvTable, EveryWayToSaveItGivesTheCleanResult) {
  const std::string clean(clean_table);
  const std::string expected = reading_of(clean);
  EXPECT_TRUE(contains(expected, "(\"Gimbal\", 1.234, 0.002, 7, 0.1, 2.5, 31.4159, {})"));

  const std::string german = replaced(replaced(clean, ",", ";"), ".", ",");
  std::string utf16 = "\xFF\xFE";
  for (const char c : replaced(clean, ",", "\t")) utf16 += {c, '\0'};
  const std::string rows = clean.substr(clean.find('\n') + 1);
  const std::string bare =
      replaced(replaced(replaced(rows, " uH", ""), "0.002", "2000"), " rpm", "");
  for (const std::string& text : {
           german,
           utf16,
           "sep=;\n" + german,
           replaced(german, "6850", "6.850"),
           replaced(clean, "6850 rpm", "\"6,850 rpm\""),
           replaced(replaced(german, "1,234", "1,234E+00"), "uH", "\xB5H"),
           "\"" + replaced(replaced(german, ";", "\",\""), "\n", "\"\n\"") + "\"",
           "\xEF\xBB\xBF" + replaced(clean, "\n", "\r\n") + "\x1A",
           replaced(clean, "\n", "\r"),
           clean.substr(0, clean.size() - 1),
           replaced(clean, ",", " ,\u00A0"),
           replaced(clean, "0.031", "=\"0.031\""),
           "Motors, \"2026\"; by name\nSource,the 5\" catalog\n\n,,,\n" + clean + ",,,\n\n# end\n",
           "," + replaced(clean, "\n", ",,\n,"),
           "# " + clean,
           "```csv\n" + replaced(clean, "max\n", "max\n,-,-,---\n") + "```\n",
           "NAME,R,L （ΜH）,N_P,K_T,I_MAX,SPEED_MAX [RPM]\n" + replaced(bare, "2000", "２０００"),
           clean.substr(0, clean.find('\n') + 1) + replaced(rows, "\n", ",\n"),
           replaced(clean, "Gimbal", "\nname,R,L,n_p,k_t,i_max,speed_max\nGimbal"),
           replaced(replaced(clean, "rpm\n", "rpm,,n/a,-\n"), "max\n", "max,note,J,dead_time\n"),
           "Name,R [Ω],L (µH),n_p [-],k_t / Nm/A,I max in A,speed_max_rpm\n" + bare,
           "name,R,\"L\n[uH]\",n_p,k_t,i_max,\"speed_max, 1/min\"\n" + bare,
           "name,R,L,n_p,k_t,i_max,speed_max\n,Ω,[µH],-,Nm/A,A,rpm\n" + bare,
           ",Ω,µH,,,A,1/min\nname,R,L,n_p,k_t,i_max,speed_max\n" + bare,
           "name,R,L [mH],n_p,k_t,i_max,speed_max [rad/s]\n" + replaced(rows, "0.002", "2"),
       }) {
    EXPECT_EQ(reading_of(text), expected) << text;
  }
}

TEST(CsvTable, AMarkThatMayMeanThousandsIsNeverGuessed) {
  // The other cell shows the table's decimal mark, or does not.
  EXPECT_EQ(first_motor("R;k_t\n1,234;0,1").spec.motor.R, 1.234);
  EXPECT_EQ(first_motor("R;k_t\n1.234;0.1").spec.motor.R, 1.234);
  EXPECT_EQ(first_motor("R,n_p\n1.234,2").spec.motor.R, 1.234);
  EXPECT_EQ(first_motor("R;k_t\n1.234;0,1\n0.5;0,1").spec.motor.R, 1.234);
  EXPECT_EQ(first_motor("speed_max;k_t\n1.234;0,1").spec.envelope.speed_max, 1234);
  EXPECT_EQ(first_motor("R;n_p\n1.234,5;2").spec.motor.R, 1234.5);
  for (const char* text : {"R;n_p\n1,234;2", "R;n_p\n1.234;2", "R\tn_p\n1.234\t2",
                           "R,n_p\n\"1,234\",2", "R;k_t\n1.234;0,1", "R;k_t\n1,234;0.1",
                           "R,k_t\n1.234,\"0,1\"", "R;n_p\n1.234 Ω;2", "speed_max;L\n6.850;59.5 uH",
                           "speed_max;R;k_t\n6.850;0.5;0,1", "R;n_p\n1.234;2\n0.5\n0,5"}) {
    EXPECT_TRUE(contains(reading_of(text), "t.csv: row 2: ")) << text;
    EXPECT_TRUE(contains(reading_of(text), "is ambiguous in this table")) << text;
  }
  EXPECT_TRUE(contains(reading_of("R;k_t\n1.234;0,1"), "write 1234 or 1,2340"));
}

TEST(CsvTable, AHeadingsUnitReachesEveryFormOfValue) {
  for (const std::string cell : {"50", "5e1", "~50", "40-60", "50 ±10 %", "50 ±5", "50 @ 25 °C",
                                 "40 to 60 (25 °C)", "50 ±10 % @ 25 °C", "0.05 Ω"}) {
    EXPECT_TRUE(near(first_motor("R [mΩ],n_p\n" + cell + ",2").spec.motor.R, 0.05, 1e-12)) << cell;
  }
  EXPECT_TRUE(near(first_motor("J [10⁻⁴ kg·m²]\n2").spec.motor.J.value_or(0), 2e-4, 1e-12));
  EXPECT_TRUE(near(first_motor("Ke (V/(rad/s))\n0.2").spec.motor.Ke(), 0.2, 1e-12));
  EXPECT_TRUE(near(first_motor("i_max [Arms]\n1").spec.envelope.i_max, std::sqrt(2), 1e-12));
  EXPECT_TRUE(near(first_motor("speed_max [ERPM]\n240").spec.envelope.speed_max, two_pi, 1e-12));
  EXPECT_EQ(first_motor("tolerance.R\n±10 %").spec.tolerance.value_or(Tolerance{}).R.high, 0.1);
  EXPECT_EQ(first_motor("pwm_frequency [us]\n50").spec.drive.pwm_frequency, 20000);
  for (const char* text : {"i_max [Arms]\n1 A", "R [Ω line-line]\n130 mΩ"}) {
    EXPECT_TRUE(contains(reading_of(text), "leave the unit out of the cell"));
  }
  EXPECT_TRUE(
      contains(reading_of("speed_max [rpm]\n3000 rmp"), "\"3000 rmp\" has an unknown unit"));
}

TEST(CsvTable, ABadRowIsNamedAndSpoilsNoOther) {
  const std::string expected = reading_of(clean_table);
  const std::string head = "Title\n\nname,R,L,n_p,k_t,i_max,speed_max,description\n";
  const std::string rows =
      replaced(std::string(clean_table.substr(clean_table.find('\n') + 1)), "\n", ",\n");
  for (const auto& [row, fault] : std::vector<std::pair<std::string, std::string>>{
           {"a,much,1e-3,2,1,1,1", "R: \"much\""},
           {"a,,1e-3,2,1,1,1", "R: "},
           {"a,#N/A,1e-3,2,1,1,1", "R: \"#N/A\""},
           {"\"a,1,1e-3,2,1,1,1", "column A opens a quote"},
           {"a,1,1e-3,2,1,1,5,1,note", "\"note\" stands in column I"},
           {"a,1,1e-3,2,1,1,5,1,", "it has 9 cells"},
           {std::string(200'000, 'x'), "the row is longer"}}) {
    std::string text = head;
    const std::string reading =
        reading_of(text.append(row).append("\n").append(replaced(rows, "Gimbal", "\"Gimbal\"")));
    EXPECT_TRUE(reading.starts_with("t.csv: row 4: " + fault)) << reading;
    EXPECT_TRUE(reading.ends_with(expected)) << reading;
  }
  EXPECT_TRUE(contains(reading_of("name,R\n\"two\nlines\",1\n\nb,x"), "row 4: R: \"x\""));
  EXPECT_TRUE(contains(reading_of("L [mH],L [uH]\n1,1"), "given twice, in the columns A and B"));
  EXPECT_TRUE(contains(reading_of("name,R\na,1"), "the key heads a column"));
  EXPECT_EQ(first_motor("L [mH],L [uH]\n,2").spec.motor.L_q, 2e-6);
}

TEST(CsvTable, WhatWouldSpoilEveryRowRefusesTheTable) {
  std::string too_long = "R\n";
  for (std::size_t k = 0; k <= max_table_motors; ++k) too_long += "1\n";
  for (const auto& [text, fault] : std::vector<std::pair<std::string, std::string>>{
           {"", "no row is a heading"},
           {"a,b\n1,2", "no row is a heading"},
           {"R,L\n\n", "row 1: no motor follows"},
           {"R [m?],L\n1,2", "column \"R [m?]\": \"[m?]\" is no unit of R"},
           {"R [mH],L\n1,2", "is no unit of R"},
           {"speed_max [100 rpm]\n1", "is no unit of"},
           {"R,L\nΩ,milli\n1,2", "\"milli\" in the row of units is no unit of L"},
           {"R,L [uH]\nΩ,mH\n1,2", "not the heading's"},
           {"R,L [uH]\n1,2\n\nR,L [mH]\n1,2", "row 4: this is another heading"},
           {"R,L\n1,2\nmΩ,mH\n1,2", "row 3: this is another heading"},
           {"PK\x03\x04", "save the sheet as CSV"},
           {std::string(max_table_bytes + 1, 'R'), "larger than 64 MiB"},
           {too_long, "more than 200000 motors"}}) {
    const std::string reading = reading_of(text);
    EXPECT_TRUE(reading.starts_with("refused: t.csv: ")) << reading;
    EXPECT_TRUE(contains(reading, fault));
  }
}

TEST(CsvTable, UnknownColumnsAreOneWarningAndMisspeltOnesAreFaults) {
  const MotorFile file = first_motor(",R,Price [€],Mass,Unused\n0,1,20,0.3,", {"mass="});
  ASSERT_EQ(file.warnings.size(), 1U);
  EXPECT_TRUE(contains(file.warnings[0], "ignored: A (no heading), \"Price [€]\". --column"));
  EXPECT_TRUE(contains(reading_of("R,bandwith [kHz]\n1,2"), "did you mean \"target.bandwidth\""));
  EXPECT_TRUE(contains(reading_of("R,bandwith [kHz]\n1,2"), "--column \"bandwith [kHz]=\" leaves"));
  EXPECT_EQ(first_motor("R,drive.colour\n1,red").ignored_keys, Settings{"drive.colour"});
}

TEST(CsvTable, ATotalIsNoMotor) {
  const CsvTable table =
      table_from(std::string(clean_table) + "Total:,1.3,0.002,17,0.13,12.5,748\n");
  EXPECT_EQ(table.size(), 2U);
  EXPECT_EQ(table.warnings(), Settings{"Rows that were ignored as totals: 4."});
}

TEST(CsvTable, RulesMapForeignColumnsAndKeepTheirUnits) {
  for (const auto& [heading, rule] : std::vector<std::pair<std::string, std::string>>{
           {"Coil", "coil=L_ll [mH]"},
           {"Coil (mH)", "Coil=L_ll"},
           {"Coil (H)", "Coil (H)=L_ll (mH)"},
           {"Coil / mH", "Coil / mH=L_ll"},
           {"Coil (mH) at 1 kHz", "Coil (mH) at 1 kHz=L_ll"},
           {"coil_mH", "coil_mH=terminal_inductance"},
           {"Coil (L=2M) [mH]", "Coil (L=2M)=L_ll"},
           {"L [mH]", "L=L_ll"}}) {
    EXPECT_EQ(first_motor(heading + "\n4", {rule}).spec.motor.L_q, 2e-3) << heading;
  }
  EXPECT_EQ(first_motor("name,Part\na,b", {"Part=name"}).name, "b");
  for (const std::string heading :
       {"Coil (m?)", "Coil (mH) typical value", "mH of the coil", "Coil / millis"}) {
    EXPECT_TRUE(contains(reading_of(heading + "\n4", {heading + "=L"}), "state the unit as in"));
  }
  EXPECT_TRUE(contains(reading_of("I rms [A]\n4", {"I rms=i_max"}), "\"rms\" may be part"));
  EXPECT_TRUE(contains(reading_of("R\n1", {"R"}), "--column: \"R\" is not HEADING=KEY"));
  EXPECT_TRUE(contains(reading_of("R\n1", {"R=bandwith"}), "did you mean \"target.bandwidth\""));
  EXPECT_TRUE(contains(reading_of("R\n1", {"R=R [V]"}), "names no unit of R"));
}

}  // namespace
}  // namespace pmsm_synth::test
