#include "tests/cli/picking.h"

namespace zetaopt::test {
namespace {

constexpr char kMaxOfSecond[] = "column = 2\ntake = 'max'";
constexpr char kMaxOfThird[] = "column = 3\ntake = 'max'";
constexpr char kMaxStress[] = "column = 'stress'\ntake = 'max'";
constexpr char kMaxStressInFile[] = "file = 'out.CSV'\ncolumn = 'stress'\ntake = 'max'";

// In each table, the stress is the third column and at most 240.5.
TEST(Csv, ColumnsStayInPlace) {
  for (const char* table : {
           "case,mass,stress\nLC 1,12.5,170\nLC 2,12.5,240.5\n",
           "time,mass,stress\n2024-03-05 12:30:45,12.5,170\n2024-03-05T12:31:50,11.5,240.5\n",
           "case,mass,stress\n,12.5,170\n,,240.5\n",
           ",mass,stress\n0,12.5,170\n1,12.5,240.5",
           "case,mass,stress\n\"a, \"\"b\"\"\",1,170\n\"hard\nlanding\",2,240.5\ntaxi,3,90\n",
           "case,mass,stress\n\"hard\nlanding\",2,240.5\ntaxi,3,90\n",
           "\"case\",\"mass\",\"stress\"\n\"gust\",\"12.5\",\"240.5\"\n",
           "case, mass, stress\nLC 1, 12.5, 170\nLC 2, 12.5, 240.5\n",
           "case,mass,stress,\ngust,12.5,170,\n\n,,,\nlanding,12.5,240.5,\n,,,\n",
           "case,state,stress,note\ngust,ok,170,\nlanding,n/a,240.5,warning: too high\n",
           "case;mass;stress\nLC 1;12,5;170\nLC 2;12,5;240,5\n",
           "sep=;\ncase;mass;stress\nLC 1;1.212,5;240,500\n",
           "case,mass,stress\ngust,\"12,5\",\"240,5\"\n",
           "case\tmass\tstress\nLC 1\t\t170\nLC 2\t12,5\t240,5\n",
           "\tmass\tstress\n\t12.5\t240.5\n",
           "case\tmass\tstress\nhard landing\t12.5\t170\ngust\t\t12.5\t240.5\n",
           "| case | mass | stress |\n|---|---|---|\n| LC 1 | 12.5 | 170 |\n| LC 2 | | 240.5 |\n",
           "Wing, version B\nRun 7\n\ncase,mass,Stress (MPa)\ngust,12.5,240.5\n",
           "case,mass,stress\n-,kg,MPa\ngust,12.5,240.5\n",
           "# case,mass,stress\ngust,12.5,170\n# refined\nlanding,12.5,240.5 MPa\n",
           "it,mass,stress\n1,12.5,170\nWarning: slow, but stable\n2,12.5,240.5\nDone.\n",
       }) {
    ExpectReadings({{kMaxOfThird, table, 240.5},
                    {kMaxStress, table, 240.5},
                    {kMaxStressInFile, table, 240.5}});
  }
}

TEST(Csv, NeedsNoHeader) {
  ExpectReadings({
      {kMaxOfThird, "LC 1,12.5,170\nLC 2,12.5,240\n", 240},
      {kMaxOfSecond, "1,250.75\n2,240.5\n", 250.75},
      {kMaxOfSecond, "1,5\n2,7\n", 7},
      {"column = 4", "LC 1,12.5,240\n", 240},
      {kMaxOfSecond, "1;12,5\n2;7\n", 12.5},
      {"column = 1\nseparator = ','", "12,5\n", 12},
      {"column = 2", "force = 1.5, 2.5\n", 1.5},
  });
}

TEST(Csv, NoRowVanishes) {
  for (const char* keys : {kMaxOfThird, kMaxStress}) {
    ExpectRefusals({
        {keys, "case,mass,stress\ngust,12.5,170\nlanding,12.5,n/a\n", "out:3: expected a finite"},
        {keys, "case,mass,stress\ngust,n/a,n/a\nlanding,12.5,170\n", "out:2: expected a finite"},
        {keys, "case,mass,stress\ngust,1,oops\nlanding,12.5,170\n", "out:2: expected a finite"},
        {keys, "case,mass,stress\ngust,oh,no\nlanding,12.5,170\n", "out:2: "},
        {keys, "case,mass,stress\nLC 1,12.5\nLC 2,12.5,170\n", "out:2: "},
        {keys, "case,mass,stress\ngust,,\nlanding,12.5,170\n", "out:2: "},
        {keys, "case,mass,stress\ngust,1,#DIV/0!\nlanding,12.5,170\n", "'#DIV/0!'"},
        {keys, "case,mass,stress\ngust,12.5,170\nlanding,12.5,\ntaxi,1,2\n", "out:3: expected"},
        {keys, "case,mass,stress\ngust,12.5,170\nlanding,12.5\n",
         "out:3: 'landing,12.5' has 2 cells"},
        {keys, "case,mass,stress\ngust,12.5\nlanding,12.5,170\n", "out:2: 'gust,12.5' has 2 cells"},
        {keys, "case,mass,stress\ngust,12.5,170\nlanding,oh,no\n", "out:3: "},
        {keys, "case,mass,stress\ngust,12,5,170\n", "out:2: 'gust,12,5,170' has 4 cells"},
        {keys, "case,mass,stress\ngust,1,170\n\"landing,1,240\ntaxi,1,\"90\n", "out:4: "},
        {keys, "case,mass,stress\ngust,1,170\ntaxi,1,90\nTotal,2,260\n",
         "out:4: '260' is in a row that sums"},
    });
  }
  ExpectRefusals(
      {{kMaxStressInFile, "case,stress\ngust,170\nland", "out.CSV:3: 'land' has 1 cell"}});
  ExpectReadings({{"column = 2\ntake = 'sum'\nskip = 'Total'", "a,1\nb,2\nTotal,3\n", 3},
                  {"column = 2\ntake = 'last'", "it,f\n1,n/a\n2,0.5\n", 0.5}});
}

TEST(Csv, ThousandsOrDecimals) {
  ExpectReadings({
      {kMaxStress, "case;stress\na;1,250\nb;0,5\n", 1.25},
      {kMaxStress, "case;stress\na;1,250\nb;0.5\n", 1250},
      {kMaxStress, "case;stress\na;1.250,5\n", 1250.5},
      {kMaxStress, "case;stress\na;1\u00A0250,5\n", 1250.5},
      {kMaxStress, "case,stress\na,\"1,250.5\"\n", 1250.5},
      {"column = 2\ndecimal = ','", "case;stress\na;1.250\n", 1250},
      {"column = 2\ndecimal = ','", "case;stress\na;1,250\n", 1.25},
  });
  ExpectRefusals({
      {kMaxStress, "case;stress\na;1,250\n", "out:2: '1,250' can be read in more than one way"},
      {kMaxStress, "case;stress\na;1.250\nb;0,5\n", "out:2: '1.250' is 1.25 with decimal"},
      {"column = 1", "mass\n12,5\n", "set decimal = \",\" for 12.5"},
      {"column = 2", "gust 12,5\n", "set decimal = \",\" for 12.5"},
      {"column = 3", "step 1, 12.5, 170\n", "set separator"},
  });
}

TEST(Csv, ColumnsByName) {
  ExpectReadings({
      {"column = 'mass'\ntake = 'last'", "nodes,1200\nmass,99\nit,mass\n1,12.5\n2,11.5\n", 11.5},
      {"column = ['a', 'b']\ntake = 'sum'", "b,c,a\n1,2,4\n", 5},
      {"column = 'S'", "s,S\n1,2\n", 2},
      {"column = 'mass, dry'", "it,\"mass, dry\"\n1,2\n", 2},
      {"column = 'mass'", "mass\n12.5\n", 12.5},
      {"column = 'f'\nafter = 'run 2'", "run 1\nit,f\n1,5\nrun 2\nit,f\n1,6\n", 6},
  });
  ExpectRefusals({
      {kMaxStress, "case,stres\na,1\n", "no table with the column 'stress'; did you mean 'stres'?"},
      {kMaxStress, "stress,stress\n1,2\n", "has 'stress' as columns 1 and 2"},
      {kMaxStressInFile, "case,stress\n", "out.CSV:1: 'case,stress' has no rows"},
      {kMaxStress, "it,stress\n1,5\n\nnode,x,stress\n1,0,6\n",
       "out:4: 'node,x,stress' starts a second table"},
      {"column = 2\ntake = 'first'", "nodes,1200\nit,mass\n1,12.5\n",
       "out:2: 'it,mass' starts a second table"},
  });
}

}  // namespace

}  // namespace zetaopt::test
