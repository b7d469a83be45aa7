<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!--
  A PSAP calls back (RFC 7090). Aim it at the S-CSCF, or at the IBCF before it. callback.xml is the
  other end.

  Needs -key psap (its own identity) and dialled (the URI that it was given for the caller).
  doc/handset.md has the command. Clauses are those of 3GPP TS 24.229 unless another is named.
-->
<scenario name="psap-callback">

  <send retrans="500"><![CDATA[
    INVITE [dialled] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <[psap]>;tag=[pid]-[call_number]
    To: <[dialled]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    P-Asserted-Identity: <[psap]>
    Priority: psap-callback
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000
  ]]></send>

  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <!-- There is someone to talk to. -->
      <ereg search_in="body" regexp="m=audio [1-9]" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[psap]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>

  <!-- The conversation: -d gives its length in milliseconds. -->
  <pause/>

  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[psap]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Length: 0
  ]]></send>

  <recv response="200"/>

  <Reference variables="seen"/>

</scenario>
