#include "input/logs/log_file.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <random>

#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

constexpr int log_rows = 100;
double logged_current(int k) { return 0.125 * (k % 7) - 0.375; }
double logged_reference(int k) { return k % 20 < 10 ? 1.5 : -1.5; }

/// `head`, and then `row` for each sample. Its fields are the index, the time in s, the reference
/// and the current in A, the time in µs, and the two in mA.
std::string log_text(const std::string& head, const std::string& row, int rows = log_rows) {
  std::string text = head;
  for (int k = 0; k < rows; ++k) {
    text += fmt::format(fmt::runtime(row), k, k * 50e-6, logged_reference(k), logged_current(k),
                        k * 50, 1000 * logged_reference(k), 1000 * logged_current(k));
  }
  return text;
}

const std::string plain_log = log_text("time,i_q_ref,i_q\n", "{1:.5f},{2},{3}\n");

LogFile log_from(const std::string& text, const Settings& rules = {},
                 std::optional<double> rate = {}, const std::string& reference = "") {
  LogRequest request{.log = stream_of("log.csv", text),
                     .rules = read_log_rules(rules),
                     .rate = [rate] { return rate; }};
  if (!reference.empty()) request.reference = stream_of("set.csv", reference);
  return read_log(request);
}

std::string log_fault(const std::string& text, const Settings& rules = {},
                      std::optional<double> rate = {}) {
  try {
    log_from(text, rules, rate);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no fault";
}

void expect_the_log(const LogFile& file, int rows = log_rows) {
  EXPECT_EQ(file.log.sampling_frequency, 20e3);
  EXPECT_TRUE(file.log.in_amps);
  EXPECT_EQ(file.log.segment_starts.size(), 1U);
  ASSERT_EQ(std::ssize(file.log.q.current), rows);
  ASSERT_EQ(std::ssize(file.log.q.reference), rows);
  double error = 0;
  for (int k = 0; k < rows; ++k) {
    error += std::abs(file.log.q.current[static_cast<std::size_t>(k)] - logged_current(k)) +
             std::abs(file.log.q.reference[static_cast<std::size_t>(k)] - logged_reference(k));
  }
  EXPECT_LT(error, 1e-9);
}

std::string as_utf16(const std::string& ascii) {
  std::string wide = "\xFF\xFE";
  for (const char c : ascii) wide += {c, '\0'};
  return wide;
}

TEST(LogFile, ReadsEachLayoutAsThePlainOne) {
  const std::vector<std::pair<std::string, Settings>> layouts{
      {plain_log, {}},
      {"\uFEFF" + replaced(plain_log, "\n", "\r\n"), {}},
      {replaced(plain_log, "\n", "\r"), {}},
      {as_utf16(plain_log), {}},
      {replaced(replaced(plain_log, ",", ";"), ".", ","), {}},
      {"Bench 3, Tuesday\n\n" + plain_log + "\nEnd of capture\n", {}},
      {log_text("\"Time (ms)\",\"Iq_setpoint [A]\",\"Iq_measured [mA]\",state\n",
                "\"{4}e-3\",\"{2}\",\"{6}\",RUN\n"),
       {}},
      {log_text("# t [us]  iq_ref_mA  iq_mA\n", "  {4}   {5}  {6}\n"), {}},
      {log_text("t\tmotor.current_sp\tmotor.current.q\tiq_error\n", "{1}\t{2}\t{3}\t1\n"), {}},
      {log_text("Timestamp;g_target;g_adc\n", "{4};{5};{6}\n"),
       {"timestamp=time [us]", "g_target=i_q_ref [1 mA]", "g_adc=i_q [0.001 A]"}},
      {log_text("x-axis,1,2\nsecond,Volt,Volt\n", "{1:+.6E},{3:+.4E},{2:+.4E}\n"),
       {"1=i_q [1 A]", "2=i_q_ref [1 A]"}},
      {log_text("Record Length,Analog:100\nSample Interval,5E-05\nVertical "
                "Units,V\nSource,CH1,CH2\nSecond,Volt,Volt\n",
                "{1},{2},{3}\n"),
       {"CH1=i_q_ref [1 A]", "CH2=i_q [1 A]"}},
      {log_text("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-3.000000e-03,5.000000e-05\n",
                "{0},{2:.2e},{3:.2e},\n"),
       {"CH1=i_q_ref [A]", "CH2=i_q [A]"}},
      {log_text("", "{4}\t{5}\t{6}\n"), {"A=time [us]", "2=i_q_ref [mA]", "3=i_q [mA]"}},
      {log_text("time,ref,iq\n", "2026-03-01 14:03:27.{4:06},{2},{3}\n"), {}},
      {log_text("booting\n14:03:27.120 -> time,ref,iq\n",
                "14:03:27.125 -> \x1B[32m{1},{2},{3}\x1B[0m\r\n"),
       {}},
  };
  for (const auto& [text, rules] : layouts) {
    SCOPED_TRACE(printable(as_utf8(text.substr(0, 160))));
    const LogFile file = log_from(text, rules);
    expect_the_log(file);
    EXPECT_EQ(file.warnings, Sentences{});
    EXPECT_TRUE(is_log({"log.csv", text}));
  }
}

TEST(LogFile, TakesTheReferenceFromAFileOfItsOwn) {
  for (const std::string end : {"\n", ",", " ", ";"})
    expect_the_log(log_from(log_text("", "{3}" + end), {}, 20e3, log_text("", "{2}" + end)));
  expect_the_log(
      log_from(replaced(log_text("", "{3}\n"), ".", ","), {}, 20e3, log_text("", "{2}\n")));
  const auto on_channel = [](const std::string& row) { return log_text("t,CH1\n", row); };
  expect_the_log(log_from(on_channel("{1},{6}\n"), {"CH1=i_q [mA]", "CH1=i_q_ref [A]"}, {},
                          on_channel("{1},{2}\n")));

  const LogFile shorter = log_from(log_text("", "{3}\n"), {}, 20e3, log_text("", "{2}\n", 90));
  EXPECT_TRUE(contains(shorter.warnings.at(0), "The reference has 90 rows and the log has 100"));
  EXPECT_TRUE(std::isnan(shorter.log.q.reference.back()));
}

TEST(LogFile, IsTheSameAcrossThePiecesThatItIsReadIn) {
  constexpr int rows = 45'000;
  const std::string text = log_text("ref,iq\r\n", "{2},{3}\r\n", rows);
  ASSERT_GT(text.size(), log_head_bytes);
  expect_the_log(log_from(as_utf16(text), {}, 20e3), rows);
  expect_the_log(log_from(log_text("", "{3},", rows), {}, 20e3, log_text("", "{2}\r\n", rows)),
                 rows);
}

TEST(LogFile, KnowsTheUsualNames) {
  using enum LogKey;
  for (const auto& [heading, key] : std::initializer_list<std::pair<const char*, LogKey>>{
           {"Iq", i_q},
           {"I_D_MEAS", i_d},
           {"iqRef", i_q_ref},
           {"id*", i_d_ref},
           {"iq_des", i_q_ref},
           {"axis0.motor.current_control.Iq_setpoint", i_q_ref},
           {"servo_stats.q_A", i_q},
           {"control.d_V", v_d},
           {"FOCVars[0].Iqdref.q", i_q_ref},
           {"Vqd.d", v_d},
           {"q-axis current (A)", i_q},
           {"m1_uq", v_q},
           {"MCC.PID_TORQUE_FLUX_TARGET.PID_FLUX_TARGET", i_d_ref},
           {"MCC.VOLTAGE_EXT.UD", v_d},
           {"Time / s", time},
           {"i_a", none},
           {"v_bus", none},
           {"iq_max", none},
           {"iq_integral", none},
           {"torque", none},
           {"CH1", none}}) {
    EXPECT_EQ(read_log_heading(heading).key, key) << heading;
  }
}

TEST(LogFile, PutsRowsBackOnTheGridDespiteJitterDropsAndAWrap) {
  std::mt19937 random(3);
  std::string text = "time [us],ref,iq\n";
  for (int k = 0; k < 3000; ++k) {
    if (k % 97 == 50 || k % 500 == 51) continue;
    text += fmt::format("{},1,{}.5\n",
                        (60'000 + 50 * k + static_cast<int>(random() % 21) - 10) % 65536, k);
  }
  const LogFile file = log_from(text);
  EXPECT_EQ(file.log.sampling_frequency, 20e3);
  EXPECT_EQ(file.log.segment_starts.size(), 1U);
  EXPECT_EQ(file.dropped, 37U);
  ASSERT_EQ(file.log.rows(), 3000U);
  for (std::size_t k = 0; k < 3000; ++k) {
    const double current = file.log.q.current[k];
    ASSERT_TRUE(k % 97 == 50 || k % 500 == 51 ? std::isnan(current)
                                              : current == static_cast<double>(k) + 0.5)
        << k;
  }
}

TEST(LogFile, StartsAStretchWhereCapturesWereJoined) {
  const std::vector<std::size_t> starts{0, 100};
  EXPECT_EQ(log_from(plain_log + plain_log).log.segment_starts, starts);
  EXPECT_EQ(log_from(plain_log + log_text("", "{1:.5f},{2},{3}\n")).log.segment_starts, starts);
}

TEST(LogFile, TellsCountsFromAmpsAndSaysWhatItGuesses) {
  const LogFile file = log_from(log_text("Timestamp;iq_ref;iq\n", "{4};{5};{6}\n"));
  EXPECT_FALSE(file.log.in_amps);
  EXPECT_EQ(file.log.sampling_frequency, 20e3);
  EXPECT_TRUE(contains(file.warnings.at(0), "so it is read as µs"));

  const LogFile spoilt = log_from(replaced(plain_log, "0.00100,1.5,", "0.00100,1.5x,"));
  EXPECT_TRUE(contains(spoilt.warnings.at(0), "line 22: \"1.5x\" is not a number"));
  EXPECT_TRUE(std::isnan(spoilt.log.q.current.at(20)));
  EXPECT_TRUE(contains(log_from(log_text("t,ref,iq,rpm\n", "{1},{2},{3},900\n")).warnings.at(0),
                       "seems to be turning"));
}

TEST(LogFile, NamesTheCauseAndTheCureOfAFault) {
  EXPECT_TRUE(contains(log_fault(""), "log.csv: the file is empty"));
  EXPECT_TRUE(contains(log_fault(source_file("motors/m2.json")), "this is no log"));
  EXPECT_TRUE(contains(log_fault(log_text("ref,iq\n", "{2},{3}\n")),
                       "no column of times; state the loop's rate"));
  EXPECT_TRUE(contains(log_fault(log_text("sample,ref,iq\n", "{0},{2},{3}\n")),
                       "counts the rows, but gives no time"));
  EXPECT_TRUE(contains(log_fault(log_text("t,CH1,CH2\n", "{1},{2},{3}\n")),
                       "no measured current is known among columns \"CH1\", \"CH2\""));
  EXPECT_TRUE(contains(log_fault(log_text("t,iq\n", "{1},{3}\n")), "or add --reference FILE"));
  EXPECT_TRUE(contains(log_fault(log_text("t,iq,iq_meas,ref\n", "{1},{3},{3},{2}\n")),
                       "could both be i_q"));
  EXPECT_TRUE(contains(log_fault(plain_log, {"CH9=i_d"}), "no column is called \"CH9\""));
  EXPECT_TRUE(contains(log_fault(plain_log, {"i_q=torque"}), "names no key"));
  EXPECT_TRUE(contains(log_fault(plain_log, {"i_q=i_q [3 V]"}), "names no unit of i_q"));
  EXPECT_TRUE(contains(log_fault(replaced(plain_log, ",0.125\n", ",0.1.2\n")),
                       "line 6: \"0.1.2\" is not a number, and 13 more"));
  EXPECT_TRUE(
      contains(log_fault(log_text("t,ref,iq\n", "{1},{2},{3}\n", 5)), "it has only 5 rows"));
}

TEST(LogFile, ReadsTheProbesLogFromATerminalAndRefusesOneThatIsNotWhole) {
  const std::string log = log_text(
                              "# pmsm-synth probe log 1\n# sampling_frequency = 20000.000000\n# "
                              "v_dc = 24.5\n# rows = 100\nsample,segment,v_d,v_q,i_d,i_q\n",
                              "{0},1,{2},0,{3},0\n") +
                          "# end\n";
  const std::string stamped = replaced("boot 1,2,3\n" + log.substr(0, 300) + "\n> " + log + "ok\n",
                                       "\n", "\r\n[14:03:27.125] ");
  for (const std::string& text : {log, stamped, replaced(replaced(log, ",", ";"), ".", ",")}) {
    const CurrentLog read = log_from(text).log;
    EXPECT_TRUE(read.from_probe);
    EXPECT_EQ(read.sampling_frequency, 20e3);
    EXPECT_EQ(read.stated("v_dc"), 24.5);
    ASSERT_EQ(read.rows(), 100U);
    EXPECT_EQ(read.d.current[99], logged_current(99));
    EXPECT_TRUE(is_log({"log.csv", text}));
  }
  EXPECT_TRUE(contains(log_fault(log.substr(0, 900)), "cut off"));
  EXPECT_TRUE(contains(log_fault(replaced(log, "\n40,1,1.5,0,0.25,0", "")),
                       "has lost sample 40; send it again"));
  EXPECT_TRUE(contains(log_fault(replaced(log, "log 1", "log 2")), "of version \"2\""));
}

TEST(LogFile, NoOtherInputIsTakenForALog) {
  int files = 0;
  for (const char* folder : {"/motors", "/drives", "/tests/data/cases"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(std::string(SOURCE_FOLDER) + folder)) {
      if (!entry.is_regular_file()) continue;
      EXPECT_FALSE(is_log({"file", read_file(entry.path())})) << entry.path();
      ++files;
    }
  }
  EXPECT_GT(files, 25);
  EXPECT_FALSE(is_log({"dump.cfg", log_text("", "servo.value_{0} {3}\n", 200)}));
  EXPECT_FALSE(is_log({"motors.csv", "Typ,T,Rtt\nA,0.4,0.1\nB,0.7,0.2\n"}));
  for (const char* head :
       {"id,R,L,n_p,Kv,current\n", "time,iq,Resistance,Inductance,poles,voltage\n",
        "id,Widerstand,Lph,pp,Voltage,Current\n"})
    EXPECT_FALSE(is_log({"motors.csv", log_text(head, "{0},0.1,5e-5,7,100,10\n", 200)})) << head;
}

}  // namespace
}  // namespace pmsm_synth::test
