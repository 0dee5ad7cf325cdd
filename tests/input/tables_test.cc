#include "support.h"

#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/sweep_plan.h>

#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

using Cells = std::vector<std::string>;

input::SweepPlan plan_from(const Path &file) {
  return {{file},
          {{"Material/Young modulus", "210"},
           {"Fracture/Toughness", "1"},
           {"Fracture/Model", "AT1"},
           {"Geometry/Size", "1, 1"}}};
}

template <class Action> std::string table_complaint(const Action &action) {
  try {
    action();
  } catch (const input::Error &error) {
    return error.what();
  }
  return "";
}

TEST(SweepTable, ThousandsAreReadOrRefusedAsAmbiguous) {
  const input::SweepPlan plan = plan_from(source("tests/sweeps/thousands_tab.csv"));
  EXPECT_EQ(plan.member(0), (Cells{"210000", "2.7"}));
  EXPECT_EQ(plan.member(1), (Cells{"70000", "2.7"}));
  const std::string complaint =
      table_complaint([] { plan_from(source("tests/sweeps/thousands_one_column.csv")); });
  EXPECT_TRUE(mentions(complaint, "thousands_one_column.csv:2: \"210,000\" is ambiguous"));
  EXPECT_EQ(plan_from(write("a.csv", "Material/Young modulus;Fracture/Toughness\n210.000;2,7\n")).member(0),
            (Cells{"210000", "2.7"}));
  EXPECT_TRUE(mentions(
      table_complaint([] { plan_from(write("b.csv", "Material/Young modulus,Remarks\n210,000\n")); }),
      "cut in two"));
  EXPECT_EQ(plan_from(write("c.csv", "Geometry/Size\n\"100,200\"\n")).member(0), Cells{"100,200"});
}

TEST(SweepTable, WhatNamesNoParameterIsPassedOverWithANote) {
  const input::SweepPlan titled = plan_from(source("tests/sweeps/title_row.csv"));
  EXPECT_EQ(titled.member(0), (Cells{"0.0027", "AT2"}));
  EXPECT_TRUE(mentions(titled.notes.at(0), "line 1 was passed over as a title"));
  const input::SweepPlan remarks = plan_from(source("tests/sweeps/remarks.csv"));
  EXPECT_EQ(remarks.member(0), Cells{"0.0027"});
  EXPECT_TRUE(mentions(remarks.notes.at(0), "\"Remarks\""));
  const input::SweepPlan indexed = plan_from(write("E=210.csv", ",Fracture/Toughness\n0,2\n1,3\n"));
  EXPECT_EQ(indexed.size(), 2);
  EXPECT_EQ(indexed.member(1), Cells{"3"});
  EXPECT_TRUE(mentions(indexed.notes.at(0), "column 1"));
}

TEST(SweepTable, AMarkdownFenceIsNoMember) {
  EXPECT_EQ(plan_from(write("a.csv", "```csv\nFracture/Toughness\n2\n```\n")).size(), 1);
}

TEST(SweepTable, AMisspeltParameterIsNoRemark) {
  for (const std::string name : {"Fracture/Tuoghness", "Toughness", "Fracture/Toughness [N/mm]"})
    EXPECT_TRUE(
        mentions(table_complaint([&] { plan_from(write("a.csv", "Fracture/Model," + name + "\nAT2,2\n")); }),
                 "Did you mean \"Fracture/Toughness\""));
}

TEST(NumberTable, TitlesUnitsIndicesAndFootersLeaveTheNumbers) {
  for (const char *text :
       {"0,0\n0.5,1250\n", "t;F\r\n0;0\r\n0,5;1.250,0\r\n",
        "Test 7\n\nt\tF\ns\tN\n0\t0\n0.5\t1,250\nTotal\t1250\n", ",t,F\n0,0,0\n1,0.5,1250\n",
        "F [N],Time [s]\n0,0\n1250,0.5\n", "# measured\n0 0\n5e-1   1.25D3\n"}) {
    const input::NumberTable table = input::read_number_table(write("load.csv", text));
    EXPECT_EQ(table.x, (std::vector{0.0, 0.5})) << text;
    EXPECT_EQ(table.y, (std::vector{0.0, 1250.0})) << text;
  }
}

TEST(NumberTable, ADamagedRowIsRefusedWithItsLine) {
  for (const char *text : {"0,0\n1,abc\n2,2\n", "0,0\n1\n2,2\n", "0,0\n1,1,5\n2,2\n", "0,0\n1,#REF!\n",
                           "t,F\nn/a,0\n1,1\n", "t,F\n,0\n1,1\n"})
    EXPECT_TRUE(
        mentions(table_complaint([&] { input::read_number_table(write("load.csv", text)); }), "load.csv:2:"))
        << text;
}

TEST(NumberTable, RandomNumbersSurviveEverySeparatorAndDecimalMark) {
  std::mt19937 generator(5);
  std::uniform_real_distribution<double> uniform(-3000, 3000);
  for (const auto &[separator, mark] :
       {std::pair{',', '.'}, {';', ','}, {';', '.'}, {'\t', ','}, {'\t', '.'}, {' ', ','}}) {
    std::vector<double> x(20);
    std::vector<double> y(20);
    std::string text;
    for (std::size_t row = 0; row < x.size(); ++row) {
      x[row] = uniform(generator);
      y[row] = uniform(generator) * 1e-9;
      text += fmt::format("{}{}{}\n", x[row], separator, y[row]);
    }
    std::replace(text.begin(), text.end(), '.', mark);
    const input::NumberTable table = input::read_number_table(write("load.csv", text));
    EXPECT_EQ(table.x, x) << separator << mark;
    EXPECT_EQ(table.y, y) << separator << mark;
  }
}

} // namespace
} // namespace glofrac::tests
