#include <sstream>

#include "input/drives/readers/c_macros.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "pmsm_synth/input/text.hpp"
#include "support/drives.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The value of the macro X, or why it has none.
std::string macro_x(const std::string& header) {
  try {
    CMacros macros;
    macros.read(header, "h");
    return fmt::format("{}", macros.number("X").value_or(NAN));
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(CMacros, GiveWhatACompilerGives) {
  const std::string header = R"(
#define SUM 1 + 2
#define A0 24U
#define A1 (uint16_t)((94* 32767)/100)
#define A2 SUM * 3
#define A3 7 / 2 + 7 / 2.0f - -7 / 2 + 7 % 4
#define A4 0x1Fu + 010 + 1e2 + .5 + 1.5E-1L
#define A5 (int16_t)40000 + (uint8_t)-1 + (long int)3.9 + (float)1 / 4
#define A6 (1 << 12) | 3 & 6 ^ ~0 + 2
#define A7 A0 >= 24 && !(A0 != 24) ? 2000 >> 2 : 0
#define A8 12 /* a comment that holds // and "
#define A8 13 */ + \
  1 // and /* this
#if defined(A0) && A0 > 30
#define A9 1
#elif !defined A1 || 0
#define A9 2
#else
#  ifndef A9
#    define A9 3
#  endif
#endif
#undef SUM
#define SUM 5 - 1
)";
  const Sandbox box;
  std::string program = "#include <stdint.h>\n#include <stdio.h>\n" + header + "int main(void) {";
  for (int k = 0; k < 10; ++k) program += fmt::format("printf(\"%.17g \", (double)(A{}));", k);
  box.write("a.c", program + "}");
  std::istringstream values(box.expect("gcc -w a.c -o a && ./a"));
  CMacros macros;
  macros.read(header, "h");
  for (int k = 0; k < 10; ++k) {
    double value = NAN;
    values >> value;
    EXPECT_NEAR(macros.number(fmt::format("A{}", k)).value_or(NAN), value, 1e-9) << k;
  }
}

TEST(CMacros, NameThePlaceOfWhatTheyRefuseAndKeepTheirLimits) {
  std::string doubling = "#define M0 1\n";
  for (int k = 1; k < 30; ++k) doubling += fmt::format("#define M{0} M{1} + M{1}\n", k, k - 1);
  std::string conditions;
  for (int k = 0; k < 40; ++k) conditions += "#if 1\n";
  for (const auto& [header, words] : std::vector<std::pair<std::string, std::string>>{
           {"/*\n*/\n#define X f(2)", "h: line 3: X: uses \"f\", which has no value here"},
           {"#define X 1 / (2 - 2)", "divides by zero"},
           {"#define X 0,5", "no constant expression"},
           {"#define X 1.2.3", "no number of C"},
           {"#define X", "has no value"},
           {"#define X (1", "ends too soon"},
           {"#define X 1 << 99", "more bits"},
           {"#define X 1e308 * 10", "too large"},
           {"#define X Y\n#define Y X", "refers to itself"},
           {doubling + "#define X M29", "more than 200000 tokens"},
           {"#define X " + std::string(99, '(') + "1" + std::string(99, ')'),
            "nested more than 32"},
           {conditions, "line 33: #if is nested more than 32"},
           {"#if 1\n#define X 1", "has no #endif"},
           {"#endif", "has no #if"},
           {"#include \"/etc/passwd\"\n#define X LOG2((512))", "9"}}) {
    EXPECT_TRUE(contains(macro_x(header), words));
  }
}

TEST(StProject, GivesTheGainsOfPublicProjects) {
  // The stored values are those of JimmyDaiLab/42JSF330AS_1000 and nycrat/MDv6_Firmware on GitHub.
  const ExistingDrive fast = existing(st_headers({{"20000", "30000"},
                                                  {"RATE 2", "RATE 1"},
                                                  {"2568", "3467"},
                                                  {"2271", "1660"},
                                                  {"1024", "4096"},
                                                  {"8192", "16384"},
                                                  {"0.025", "0.33"},
                                                  {"GAIN 5.0", "GAIN 1.53"},
                                                  {"CURRENT_A 4.5", "CURRENT 20554"}}))
                                 .drive;
  EXPECT_TRUE(near(fast.gains.kp.q, 3.58894, 1e-5) && near(fast.gains.ki.d, 12887.9, 1e-5));
  EXPECT_TRUE(near(fast.spec.envelope.i_max, 2.04986, 1e-5));
  EXPECT_NEAR(fast.total_delay(), 1, 1e-9);

  const ExistingDrive slow = existing(st_headers({{"20000", "22000"},
                                                  {"RATE 2", "RATE 4"},
                                                  {"2568", "307"},
                                                  {"2271", "157"},
                                                  {"1024", "16384"},
                                                  {"8192", "16384"},
                                                  {"0.025", "0.015"},
                                                  {"GAIN 5.0", "GAIN 11.03"}}))
                                 .drive;
  EXPECT_TRUE(near(slow.gains.kp.d, 0.0260347, 1e-5) && near(slow.gains.ki.q, 73.2278, 1e-5));
  EXPECT_EQ(slow.sampling_frequency(), 5500);
  EXPECT_TRUE(near(slow.spec.drive.delay().in_seconds(slow.period()), 3.5 / 22000, 1e-8));
  EXPECT_EQ(slow.doubts, 0U);
}

TEST(StProject, GivesTheMotorAndFollowsTheSupply) {
  const ExistingDrive drive = existing(st_headers()).drive;
  EXPECT_TRUE(near(drive.spec.motor.psi, 3.4 * std::sqrt(2 / 3.0) / (4 * 1000 * rpm), 1e-9));
  EXPECT_TRUE(near(drive.omega_max.value_or(0), 4 * 3600 * rpm, 1e-9));
  EXPECT_EQ(drive.spec.drive.dead_time, 600e-9);
  EXPECT_EQ(drive.sensor, AngleSensor::encoder);
  EXPECT_TRUE(near(existing(st_headers(), {"drive.dc_voltage=12"}).drive.gains.kp.q,
                   drive.gains.kp.q / 2, 1e-12));
  EXPECT_EQ(existing(st_headers(), {"gains.kp=1.5"}).drive.gains.kp.q, 1.5);
  EXPECT_EQ(existing(st_headers({{"SCODE_ENC", "SCODE_HALL"}})).drive.sensor, AngleSensor::hall);
  EXPECT_EQ(existing(st_headers({{"FACTOR 0", "FACTOR 1"}})).drive.gains.angle_advance, 2);
  EXPECT_EQ(existing(st_headers({{"in henries", "in \xb5H \xd7 1e-6"}, {"\n", "\r\n"}}))
                .drive.spec.motor.L_q,
            380e-6);
}

TEST(StProject, TakesWhatTheFirmwareRunsAndSaysWhatItCannotKnow) {
  const double kp = existing(st_headers()).drive.gains.kp.q;
  const DriveInput shifted = existing(st_headers({{"((1024))", "((2048))"}}));
  EXPECT_TRUE(near(shifted.drive.gains.kp.q, kp / 2, 1e-12));
  EXPECT_TRUE(contains(lines_of(shifted.file.warnings), "TF_KPDIV_LOG stands for 2048"));
  const DriveInput either = existing(st_headers(
      {{"#define RS 0.42", "#ifdef BIG\n#define RS 0.1\n#else\n#define RS 0.42\n#endif"}}));
  EXPECT_EQ(either.drive.spec.motor.R, 0.42);
  EXPECT_TRUE(contains(lines_of(either.file.warnings),
                       "RS has another value under a condition on \"BIG\""));
  EXPECT_EQ(lines_of(existing(st_headers({{"#define RS 0.42",
                                           "#if 0\n#define RS 0.1\n#endif\n#define RS 0.42"}}))
                         .file.warnings),
            "");

  EXPECT_TRUE(
      contains(audit_refusal(st_headers({{"2568", "40000"}})), "40000 is not from 0 to 32767"));
  EXPECT_TRUE(contains(audit_refusal(st_headers({{"RSHUNT", "R_SHUNT"}})),
                       "RSHUNT: missing; it belongs in power_stage_parameters.h"));
  EXPECT_TRUE(
      contains(audit_refusal(st_headers({{"NOMINAL_BUS", "BUS"}})), "--set \"drive.dc_voltage="));
}

TEST(VescHeader, IsReadAsItsXmlIs) {
  const std::string header = R"(// Written by VESC Tool
#ifndef MCCONF_OF_A_SCOOTER_H_
#define MCCONF_OF_A_SCOOTER_H_
#define MCCONF_DEFAULT_MOTOR_TYPE MOTOR_TYPE_FOC
#define MCCONF_L_RPM_MAX 60000
#define MCCONF_L_MAX_VOLTAGE 57.0
#define MCCONF_FOC_F_ZV 30000
#define MCCONF_FOC_SAMPLE_V0_V7 false
#define MCCONF_FOC_HFI_GAIN 0.3
#define MCCONF_FOC_MOTOR_R 0.024f
#define MCCONF_FOC_MOTOR_L 1.8e-05
#define MCCONF_FOC_MOTOR_LD_LQ_DIFF (MCCONF_FOC_MOTOR_L / 5)
#define MCCONF_FOC_MOTOR_FLUX_LINKAGE 0.0031
#define MCCONF_FOC_CURRENT_KP 0.018
#define MCCONF_FOC_CURRENT_KI 24
#define MCCONF_FOC_CC_DECOUPLING FOC_CC_DECOUPLING_BEMF
#define MCCONF_M_OUT_AUX_MODE OUT_AUX_MODE_OFF
#define MCCONF_SI_MOTOR_POLES 10
#define MCCONF_L_MAX_DUTY 0.95
#endif
)";
  EXPECT_EQ(audit_summary(audited(header), true),
            audit_summary(audited(drive_fixture("scooter.xml")), true));
  EXPECT_TRUE(
      contains(audit_refusal(replaced(header, "TYPE_FOC", "TYPE_BLDC")), "no current loop"));
  EXPECT_TRUE(contains(audit_refusal(replaced(header, "MOTOR_R ", "MOTOR_RR ")),
                       "MCCONF_FOC_MOTOR_R: missing"));

  const std::string partial = drive_case("vesc_defines.txt");
  EXPECT_TRUE(contains(audit_refusal(partial), "--set \"drive.sampling_frequency="));
  const DriveInput input = existing(partial, {"drive.sampling_frequency=15 kHz"});
  EXPECT_EQ(input.drive.spec.motor.R, 0.013);
  EXPECT_EQ(input.drive.gains.ki.q, 31.76);
  EXPECT_TRUE(contains(lines_of(input.file.warnings), "does not tell the firmware's version"));
}

TEST(OtherHeader, IsToldWhatItIsAndHowToStateItsGains) {
  for (const auto& [header, words] :
       {std::pair{"#define USER_MOTOR_Rs (0.4)\n", "TI's"},
        {"#define M1_D_KP_GAIN FRAC16(0.5)\n", "NXP's"},
        {"#define D_CURRCNTR_PTERM Q15(0.05)\n", "Microchip's"},
        {"#pragma once\nstruct a { int b, c; };\n", "neither of an ST project"}}) {
    const std::string refusal = audit_refusal(header);
    EXPECT_TRUE(contains(refusal, words) && contains(refusal, "gains.kp with"));
    EXPECT_FALSE(is_drive_file({"h", header}));
  }
  // A motor file may quote one in its comments.
  EXPECT_EQ(
      existing("#define MCCONF_FOC_MOTOR_R 9\n" + drive_fixture("gimbal.json")).drive.spec.motor.R,
      2.4);
}

}  // namespace
}  // namespace pmsm_synth::test
