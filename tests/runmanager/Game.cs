// Game.cs: what game.cpp does, through P/Invoke.
using System;
using Steerpool;

static class Game
{
    static void Main(string[] args)
    {
        using (var rm = new RunManager(args[0], "game", 1)) {
            var senses = new Senses { TargetAngle = -0.3, TargetDistance = 10 };
            Console.Write("{0:G6}", rm.Steer(0, senses).Turn);
            var step = new Step { TimeS = 10, DistanceM = 50, ProgressM = 50 };
            for (int handed = 0; handed < 3; System.Threading.Thread.Sleep(1)) {
                if (rm.State == State.Stopped) throw new Exception(rm.Problem);
                if ((rm.Log(0, step) & Events.Handed) != 0) handed++;
            }
            Run run = rm.GetRun(0);
            if (!run.IsTraining) throw new Exception("not training");
            Console.WriteLine(" {0} {1} {2:G6}", run.Job, rm.Param(0, "grip", 0), run.LastFitness);
        }
    }
}
