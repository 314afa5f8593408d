ALTER TABLE "opt_outs" ADD COLUMN "texted_at" TIMESTAMPTZ(3);
