ALTER TABLE "opt_outs" ADD COLUMN "stopped_numbers" TEXT[];

-- The history names only the first STOP. Any number that the person has texted since may have got another.
UPDATE "opt_outs" o SET "stopped_numbers" = ARRAY(
  SELECT coalesce((
    SELECT CASE m.direction WHEN 'inbound' THEN m.to_number ELSE m.from_number END
    FROM "opt_out_changes" c JOIN "messages" m ON m.id = c.message_id
    WHERE c.phone = o.phone AND c.opted_out AND c.created_at >= o.created_at ORDER BY c.id LIMIT 1), '')
  UNION SELECT unnest(texted.numbers))
FROM (
  SELECT t.contact, array_agg(t.number) AS numbers FROM "conversations" t JOIN "opt_outs" p ON p.phone = t.contact
  WHERE t.last_inbound_at >= p.created_at GROUP BY t.contact) texted
WHERE texted.contact = o.phone;
