// Steerpool.cs: the Run Manager from C#. steerpool.h documents each call.
using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Steerpool
{
    [StructLayout(LayoutKind.Sequential)]
    public struct Senses
    {
        public double TargetAngle, TargetDistance, ObstacleAngle, ObstacleDistance, Speed;
        int hasObstacle; // An int, so that the struct is passed without being copied.

        public bool HasObstacle
        {
            get { return hasObstacle != 0; }
            set { hasObstacle = value ? 1 : 0; }
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Command
    {
        public double Turn, Curvature, Speed, Steer, Throttle, Brake;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Step
    {
        public double TimeS, DistanceM, ProgressM, IntrusionM;
        public int Arrivals;
    }

    public struct Run
    {
        public string Job, Chromosome, Params;
        public long Individual;
        public ulong Seed;
        public double TimeS, RunS, TopSpeedKmh, Fitness, LastFitness;
        public bool IsTraining;
    }

    [Flags]
    public enum Options { None = 0, Quiet = 1, NoTls = 2 }

    [Flags]
    public enum Events { None = 0, Ended = 1, Handed = 2 }

    public enum State { Connecting = 0, Connected = 1, Stopped = 2 }

    // Where the C calls return SP_RM_INVALID, these throw ArgumentException.
    public sealed class RunManager : IDisposable
    {
        IntPtr rm;

        public RunManager(string server, string simulator, int agents,
                          Options options = Options.None)
        {
            rm = sp_rm_open(Bytes(server), Bytes(simulator), agents, (int)options);
            if (rm == IntPtr.Zero) throw new ArgumentOutOfRangeException("agents", Problem);
        }

        public void Dispose()
        {
            sp_rm_close(rm);
            rm = IntPtr.Zero;
        }

        public State State { get { return (State)sp_rm_state(rm); } }
        public string Problem { get { return Text(sp_rm_problem(rm)); } }

        public Command Steer(int agent, Senses senses) { return sp_rm_steer(rm, agent, ref senses); }
        public Events Log(int agent, Step step) { return Check(sp_rm_log(rm, agent, ref step)); }
        public Events End(int agent) { return Check(sp_rm_end(rm, agent)); }
        public void Keep(int agent, string rules) { Check(sp_rm_keep(rm, agent, Bytes(rules))); }

        public void SetFitness(int agent, double fitness)
        {
            Check(sp_rm_set_fitness(rm, agent, fitness));
        }

        public double Param(int agent, string key, double fallback)
        {
            return sp_rm_param(rm, agent, Bytes(key), fallback);
        }

        public Run GetRun(int agent)
        {
            NativeRun run;
            Check(sp_rm_get_run(rm, agent, out run));
            return new Run {
                Job = Text(run.Job), Chromosome = Text(run.Chromosome), Params = Text(run.Params),
                Individual = run.Individual, Seed = run.Seed, TimeS = run.TimeS, RunS = run.RunS,
                TopSpeedKmh = run.TopSpeedKmh, Fitness = run.Fitness,
                LastFitness = run.LastFitness, IsTraining = run.IsTraining != 0,
            };
        }

        static Events Check(int result)
        {
            if (result < 0) throw new ArgumentException("no such agent, or an unusable value");
            return (Events)result;
        }

        static byte[] Bytes(string text)
        {
            return text == null ? null : Encoding.UTF8.GetBytes(text + "\0");
        }

        static string Text(IntPtr utf8)
        {
            int length = 0;
            while (Marshal.ReadByte(utf8, length) != 0) length++;
            byte[] bytes = new byte[length];
            Marshal.Copy(utf8, bytes, 0, length);
            return Encoding.UTF8.GetString(bytes);
        }

        [StructLayout(LayoutKind.Sequential)]
        struct NativeRun
        {
            public IntPtr Job, Chromosome, Params;
            public long Individual;
            public ulong Seed;
            public double TimeS, RunS, TopSpeedKmh, Fitness, LastFitness;
            public int IsTraining;
        }

        const string Library = "steerpool";

        [DllImport(Library)]
        static extern IntPtr sp_rm_open(byte[] server, byte[] simulator, int agents, int flags);
        [DllImport(Library)]
        static extern void sp_rm_close(IntPtr rm);
        [DllImport(Library)]
        static extern Command sp_rm_steer(IntPtr rm, int agent, ref Senses senses);
        [DllImport(Library)]
        static extern int sp_rm_log(IntPtr rm, int agent, ref Step step);
        [DllImport(Library)]
        static extern int sp_rm_end(IntPtr rm, int agent);
        [DllImport(Library)]
        static extern int sp_rm_set_fitness(IntPtr rm, int agent, double fitness);
        [DllImport(Library)]
        static extern int sp_rm_keep(IntPtr rm, int agent, byte[] rules);
        [DllImport(Library)]
        static extern int sp_rm_get_run(IntPtr rm, int agent, out NativeRun run);
        [DllImport(Library)]
        static extern double sp_rm_param(IntPtr rm, int agent, byte[] key, double fallback);
        [DllImport(Library)]
        static extern int sp_rm_state(IntPtr rm);
        [DllImport(Library)]
        static extern IntPtr sp_rm_problem(IntPtr rm);
    }
}
