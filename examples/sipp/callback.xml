<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!--
  A handset answers a PSAP's callback (23.167 6.1, RFC 7090). Run it on the address and port from
  which another scenario has registered. psap-callback.xml is the other end.

  Needs -key user and cell.
  doc/handset.md has the command. Clauses are those of 3GPP TS 24.229 unless another is named.
-->
<scenario name="callback">

  <recv request="INVITE">
    <action>
      <!-- The network has believed the marking, and says who calls. -->
      <ereg search_in="hdr" header="Priority:" start_line="true" regexp="^ *psap-callback *$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="(sips?|tel):"
            check_it="true" assign_to="seen"/>
      <!-- Charging headers stay in the network (5.2.1). -->
      <ereg search_in="msg" regexp="P-Charging-(Vector|Function-Addresses):"
            check_it_inverse="true" assign_to="seen"/>
      <!-- There is someone to talk to. -->
      <ereg search_in="body" regexp="m=audio [1-9]" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 180 Ringing
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Content-Length: 0
  ]]></send>

  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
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

  <recv request="ACK"/>

  <!-- The caller hangs up. -->
  <recv request="BYE"/>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Content-Length: 0
  ]]></send>

  <!-- In case that 200 is lost and the BYE comes again. -->
  <timewait milliseconds="1000"/>

  <Reference variables="seen"/>

</scenario>
